const chosen = (id) => document.getElementById(id)?.value ?? "";

function applyFilters() {
  for (const item of document.querySelectorAll("main [data-dimension]")) {
    item.hidden = ["dimension", "scenario"].some(
      (key) => chosen(key) !== "" && item.dataset[key] !== "all" && item.dataset[key] !== chosen(key),
    );
  }
  for (const item of document.querySelectorAll("[data-measure]")) {
    item.hidden = item.dataset.measure !== chosen("measure");
  }
}

document.addEventListener("change", applyFilters);
applyFilters();
