SwaggerUIBundle({
  dom_id: "#reference",
  url: document.getElementById("reference").dataset.schema,
  deepLinking: true,
  defaultModelsExpandDepth: 0,
  // Otherwise the address of the schema is sent to an outside service.
  validatorUrl: null,
});
