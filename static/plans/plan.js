// The menus of a plan, the choice of plans to compare, and printing.
(() => {
  const WEEKS_A_SHEET = 13;

  function closeMenus(except) {
    for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu === except;
  }

  // Paper cannot scroll sideways, so a wide table is printed as several, each with some of its weeks.
  function splitForPrint() {
    removeSplit();
    for (const table of document.querySelectorAll(".scroll > .plan-grid")) {
      const fixed = Number(table.dataset.fixedColumns);
      const sheets = Object.assign(document.createElement("div"), { className: "printed" });
      for (let first = fixed; first < table.rows[0].cells.length; first += WEEKS_A_SHEET) {
        sheets.append(someColumns(table, (index) => index < fixed || (index >= first && index < first + WEEKS_A_SHEET)));
      }
      table.parentElement.after(sheets);
    }
  }

  function someColumns(table, wanted) {
    const copy = table.cloneNode();
    const width = [...table.rows[0].cells].filter((_, index) => wanted(index)).length;
    for (const section of table.children) {
      const part = copy.appendChild(section.cloneNode());
      for (const row of section.rows) {
        const cells = [...row.cells].filter((_, index) => wanted(index) || index === 0).map((cell) => cell.cloneNode(true));
        if (row.matches(".group")) cells[1] = Object.assign(document.createElement("td"), { colSpan: width - 1 });
        for (const cell of cells) cell.removeAttribute("id");
        part.appendChild(row.cloneNode()).append(...cells);
      }
    }
    return copy;
  }

  function removeSplit() {
    for (const sheets of document.querySelectorAll(".printed")) sheets.remove();
  }

  // Prints every product that the filters let through, not only those of this page.
  async function printAll() {
    const options = document.getElementById("table-options");
    const query = new URLSearchParams(new FormData(options));
    await htmx.ajax("GET", `${options.getAttribute("hx-get")}?${query}&print`, { target: "#table", swap: "outerHTML" });
    print();
  }

  function carryTicks(link) {
    const url = new URL(link.href);
    url.searchParams.delete("plan");
    for (const id of new FormData(document.getElementById("compare")).getAll("plan")) url.searchParams.append("plan", id);
    link.href = url;
  }

  document.addEventListener("click", (event) => {
    closeMenus(event.target.closest("summary")?.parentElement);
    if (event.target.matches(".card:has(#compare) .pages a")) carryTicks(event.target);
    if (event.target.matches("[data-print]")) {
      event.preventDefault();
      printAll();
    }
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus());
  addEventListener("beforeprint", splitForPrint);
  matchMedia("print").addEventListener("change", (media) => (media.matches ? splitForPrint() : removeSplit()));
})();
