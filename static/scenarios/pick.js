// Adds the picked product to the list. Submitting does too, or a forgotten click would change every product.
(() => {
  const picker = document.getElementById("pick-product");
  if (!picker) return;
  const list = picker.form.elements.skus;

  function add() {
    list.value = [...new Set([...list.value.split("\n"), picker.value])].filter(Boolean).join("\n");
    picker.value = "";
  }

  document.getElementById("add-product").addEventListener("click", add);
  picker.form.addEventListener("submit", add);
})();
