"use strict";
const slider = document.getElementById("utilization");
if (slider) {
  const stops = JSON.parse(document.getElementById("stops").textContent);
  const show = () => {
    const stop = stops[slider.value];
    document.getElementById("load").textContent = stop.utilization;
    slider.setAttribute("aria-valuetext", stop.utilization);
    document.querySelectorAll("#slider dd").forEach((cell, i) => {
      cell.textContent = stop.values[i];
    });
  };
  slider.addEventListener("input", show);
  slider.addEventListener("change", show);
  slider.hidden = false;
  show();
}
// Older browsers print only the details that are open.
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((more) => (more.open = true)));
