// Draws each [data-chart] from the JSON beside it. Plotly is large, so only a page with a chart loads it.
(() => {
  const source = document.currentScript.dataset.plotly;
  const config = { responsive: true, displayModeBar: false, showTips: false, showSendToCloud: false };
  let loading;

  function loadPlotly() {
    loading ??= new Promise((resolve) => {
      document.head.append(Object.assign(document.createElement("script"), { src: source, onload: resolve }));
    });
    return loading;
  }

  async function draw() {
    for (const box of document.querySelectorAll("[data-chart]:not([data-drawn])")) {
      box.dataset.drawn = "";
      await loadPlotly();
      const { data, layout } = JSON.parse(box.nextElementSibling.textContent);
      if (box.isConnected) await Plotly.newPlot(box, data, layout, config);
    }
  }

  function fit() {
    for (const box of document.querySelectorAll(".js-plotly-plot")) {
      if (box.offsetWidth) Plotly.relayout(box, { autosize: true });
    }
  }

  draw();
  document.addEventListener("htmx:afterSettle", draw);
  document.addEventListener("toggle", fit, true);
  matchMedia("print").addEventListener("change", fit);
})();
