// Reorders a line's runs by dragging or by keyboard. The server works out the times and costs of each new order.
(() => {
  const rows = () => [...document.querySelectorAll('[data-sortable="down"] > [data-route]')];
  let dragged = null;
  let newest = 0;

  // The rows move at once, so that a second key press builds on the first while the answer is on its way.
  function move(route, position) {
    const others = rows();
    const from = others.findIndex((row) => row.dataset.route === route);
    if (position === from || position < 0 || position >= others.length) return;
    const focused = document.activeElement;
    const row = others[from];
    others[position][position < from ? "before" : "after"](row);
    focused.focus({ preventScroll: true });
    const status = document.getElementById("moved");
    status.textContent = status.dataset.words.replace("{position}", position + 1).replace("{sku}", () => row.dataset.sku);
    show(`${document.getElementById("order").dataset.address}&order=${rows().map((each) => each.dataset.route)}`);
  }

  async function show(address) {
    const request = ++newest;
    const answer = await fetch(address).then((response) => (response.ok ? response.text() : "")).catch(() => "");
    if (request !== newest) return;
    const fresh = new DOMParser().parseFromString(answer, "text/html").getElementById("schedule");
    document.getElementById("connection-lost").hidden = Boolean(fresh);
    if (!fresh) return;
    const focused = document.activeElement.id;
    const scrolled = [...document.querySelectorAll("#schedule .scroll")].map((box) => [box.scrollLeft, box.scrollTop]);
    document.getElementById("schedule").replaceWith(fresh);
    fresh.querySelectorAll(".scroll").forEach((box, index) => {
      box.tabIndex = 0;
      box.scrollTo(...(scrolled[index] ?? [0, 0]));
    });
    document.getElementById(focused)?.focus({ preventScroll: true });
    history.replaceState(history.state, "", address);
  }

  function step(button, by) {
    const row = button.closest("[data-route]");
    move(row.dataset.route, rows().indexOf(row) + by);
  }

  const positionOf = (route) => rows().findIndex((row) => row.dataset.route === route);

  function unmark() {
    for (const each of document.querySelectorAll(".drop-before, .drop-after")) each.classList.remove("drop-before", "drop-after");
  }

  document.addEventListener("click", (event) => {
    if (event.target.matches("[data-move]")) step(event.target, Number(event.target.dataset.move));
  });
  document.addEventListener("keydown", (event) => {
    const by = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!by || !event.target.matches("[data-move]")) return;
    event.preventDefault();
    step(event.target, by);
  });
  document.addEventListener("dragstart", (event) => {
    dragged = event.target.closest?.("[data-route]");
    if (!dragged) return;
    event.dataTransfer.setData("text/plain", dragged.dataset.route);
    dragged.classList.add("dragged");
  });
  document.addEventListener("dragover", (event) => {
    const target = event.target.closest?.("[data-route]");
    unmark();
    if (!dragged || !target || target === dragged) return;
    event.preventDefault();
    target.classList.add(positionOf(target.dataset.route) < positionOf(dragged.dataset.route) ? "drop-before" : "drop-after");
  });
  document.addEventListener("drop", (event) => {
    const target = event.target.closest?.("[data-route]");
    if (!dragged || !target) return;
    event.preventDefault();
    move(dragged.dataset.route, positionOf(target.dataset.route));
  });
  document.addEventListener("dragend", () => {
    unmark();
    dragged?.classList.remove("dragged");
    dragged = null;
  });
})();
