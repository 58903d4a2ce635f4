// Conveniences only: the forms work without them.

for (const button of document.querySelectorAll("[data-more]")) {
  const field = button.closest("fieldset");
  const blank = field.querySelector(".row").cloneNode(true);
  button.hidden = false;
  button.addEventListener("click", () => {
    const row = blank.cloneNode(true);
    const controls = row.querySelectorAll("input, select, textarea");
    for (const control of controls) control.value = "";
    field.querySelector(".notes").before(row);
    row.dispatchEvent(new Event("row-added", { bubbles: true }));
    controls[0].focus();
  });
}

for (const input of document.querySelectorAll("input[type=file]")) {
  input.addEventListener("change", () => {
    const file = input.files[0];
    // The upload's own header cannot tell a quotation mark from "%22".
    input.form.elements.name.value = file?.name ?? "";
    const limit = document.getElementById("file-limit").textContent;
    input.setCustomValidity(file?.size > Number(input.dataset.limit) ? limit : "");
  });
}

document.querySelector("[aria-invalid=true]")?.focus();
