FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 LOTWISE_DATA_DIR=/data NUMBA_CACHE_DIR=/compiled

RUN useradd --uid 1000 --create-home lotwise
RUN install -d -o lotwise -m 700 /data /compiled
COPY requirements.txt /source/
RUN pip install --no-cache-dir -r /source/requirements.txt
COPY . /source
RUN pip install --no-cache-dir --no-deps /source

USER lotwise
WORKDIR /data
# So that no plan waits for the compiler. On another kind of processor they are compiled again, in the background.
RUN python -c "from solvers.planning.searching import compile_kernels; compile_kernels()"
EXPOSE 8000
CMD ["lotwise", "serve", "--host", "0.0.0.0"]
