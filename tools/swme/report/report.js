"use strict";
// Without this script, the page shows the same pictures as on paper.
for (const viewer of document.querySelectorAll(".viewer")) {
  const [choice, slider, button, clock] = ["select", "input", "button", "output"].map((s) => viewer.querySelector(s));
  let timer = null;

  const show = () => {
    for (const figure of viewer.querySelectorAll("figure")) {
      const { layer, frame, time } = figure.dataset;
      const chosen = Number(layer) === choice.selectedIndex && (!slider || frame === slider.value);
      figure.classList.toggle("chosen", chosen);
      if (chosen && clock) clock.textContent = time;
    }
  };
  const advance = () => {
    slider.value = (Number(slider.value) + 1) % (Number(slider.max) + 1);
    show();
  };
  viewer.addEventListener("input", show);
  viewer.addEventListener("change", show);
  button?.addEventListener("click", () => {
    timer = timer ? clearInterval(timer) : setInterval(advance, 250);
    button.textContent = timer ? "Pause" : "Play";
  });
  viewer.classList.add("live");
  show();
}
