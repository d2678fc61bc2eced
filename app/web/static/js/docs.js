// Swagger UI would otherwise ask a public validator about the document.
window.SwaggerUIBundle({ url: "openapi.json", dom_id: "#swagger-ui", validatorUrl: null });
