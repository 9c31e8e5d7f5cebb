FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 LOTWISE_DATA_DIR=/data NUMBA_CACHE_DIR=/data/compiled

COPY requirements.txt /source/
RUN pip install --no-cache-dir -r /source/requirements.txt
COPY . /source
RUN pip install --no-cache-dir --no-deps /source \
    && useradd --uid 1000 --create-home lotwise \
    && install -d -o lotwise -m 700 /data

USER lotwise
WORKDIR /data
EXPOSE 8000
CMD ["lotwise", "serve", "--host", "0.0.0.0"]
