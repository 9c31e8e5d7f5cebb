// Keeps a run's page current, and turns it into whatever the run becomes, without a reload.
(() => {
  const address = document.getElementById("run").dataset.follow;
  const lost = document.getElementById("connection-lost");
  let pause = 300;

  // Only what has changed is replaced, so that focus stays and a screen reader hears each notice once.
  function update(page) {
    for (const part of document.querySelectorAll("[data-live]")) {
      const fresh = page.getElementById(part.id);
      if (fresh.innerHTML !== part.innerHTML) part.replaceChildren(...fresh.childNodes);
    }
    updateChart(page.getElementById("run-chart"));
  }

  // A chart that is there already is redrawn in place, so that it does not flicker.
  function updateChart(fresh) {
    const [box, figure] = [document.querySelector("#run-chart [data-chart]"), fresh.querySelector("script")];
    if (Boolean(box) !== Boolean(figure)) htmx.swap("#run-chart", fresh.innerHTML, { swapStyle: "innerHTML" });
    else if (box?.data) {
      const { data, layout } = JSON.parse(figure.textContent);
      Plotly.react(box, data, layout);
    }
  }

  function addMissing(page, selector, tag, properties) {
    const present = [...document.querySelectorAll(selector)].map((element) => element.src ?? element.href);
    const missing = [...page.head.querySelectorAll(selector)].map((element) => element.src ?? element.href).filter((url) => !present.includes(url));
    return Promise.all(missing.map((url) => new Promise((done) => {
      document.head.append(Object.assign(document.createElement(tag), properties(url), { onload: done, onerror: done }));
    })));
  }

  async function become(page, url) {
    await addMissing(page, "link[rel=stylesheet]", "link", (href) => ({ rel: "stylesheet", href }));
    history.replaceState(null, "", url);
    document.title = page.title;
    document.querySelector("footer [name=next]").value = location.pathname;
    htmx.swap("#main", page.getElementById("main").innerHTML, { swapStyle: "innerHTML" });
    await addMissing(page, "script[src]", "script", (src) => ({ src, async: false }));
  }

  async function poll() {
    try {
      const response = await fetch(address);
      if (response.status >= 500) throw new Error(response.statusText);
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      if (!page.querySelector(".topbar nav")) return location.reload(); // signed out, or the run was deleted
      if (!page.querySelector("[data-follow]")) return await become(page, response.url);
      update(page);
      lost.hidden = true;
    } catch {
      lost.hidden = false;
    }
    pause = Math.min(pause * 1.2, 1000);
    setTimeout(poll, pause);
  }

  if (address) setTimeout(poll, pause);
})();
