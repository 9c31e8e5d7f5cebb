// Sends a pasted table as a file, so that it gets the same reading, preview and undo as an upload.
for (const box of document.querySelectorAll("[data-sent-as]")) {
  box.form.addEventListener("formdata", (event) => event.formData.set("file", new File([box.value], box.dataset.sentAs)));
}
