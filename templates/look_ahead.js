// Shrinks a crew's list to fit one sheet of paper. One that would be too small to read runs on.

const SHEET = { width: 960, height: 700 }; // pixels that both A4 and US Letter hold
const SCALES = [1, 0.9, 0.8, 0.72, 0.65];
const RUNNING_ON = 0.8;

function fit(crew) {
  const fits = (scale) => {
    crew.style.width = `${SHEET.width / scale}px`;
    return crew.offsetHeight * scale <= SHEET.height;
  };
  crew.style.setProperty("--scale", SCALES.find(fits) ?? RUNNING_ON);
  crew.style.width = "";
}

addEventListener("beforeprint", () => {
  document.body.classList.add("measuring");
  document.querySelectorAll(".crew").forEach(fit);
  document.body.classList.remove("measuring");
});
