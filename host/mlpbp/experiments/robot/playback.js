// Give each playback on the page a pause button, a slider and a clock.
for (const player of document.querySelectorAll(".mlpbp-playback:not([data-ready])")) {
  player.dataset.ready = "yes";
  const seconds = Number(player.dataset.seconds);
  const speed = Number(player.dataset.speed);
  const scenes = [...player.querySelectorAll("svg")];
  const controls = document.createElement("div");
  controls.style = "display: flex; gap: 1em; align-items: center; margin-top: 0.5em";
  controls.innerHTML = `<button style="font: inherit; width: 5em">Pause</button>
    <input type="range" aria-label="Time" max="${seconds - 0.01}" step="0.01" style="flex: 1" />
    <span style="width: 4em"></span>`;
  const [button, slider, clock] = controls.children;
  player.firstChild.after(controls);

  const seek = (time) => scenes.forEach((scene) => scene.setCurrentTime(time / speed));
  slider.oninput = () => seek(slider.value);
  button.onclick = () => {
    const paused = scenes[0].animationsPaused();
    scenes.forEach((scene) => (paused ? scene.unpauseAnimations() : scene.pauseAnimations()));
    button.textContent = paused ? "Pause" : "Play";
  };
  const tick = () => {
    slider.value = (scenes[0].getCurrentTime() * speed) % seconds;
    clock.textContent = `${Math.round(slider.value)} s`;
    if (player.isConnected) requestAnimationFrame(tick);
  };
  seek(0);
  requestAnimationFrame(tick);
}
