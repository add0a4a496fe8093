// <running-clock seconds="2.5"> counts on in the browser, as a solver may be silent for long.
if (!customElements.get("running-clock")) {
  class RunningClock extends HTMLElement {
    connectedCallback() {
      const start = performance.now() - 1000 * this.getAttribute("seconds")
      const tick = () => (this.textContent = `${Math.floor((performance.now() - start) / 1000)} s`)
      this.timer = setInterval(tick, 250)
    }

    disconnectedCallback() {
      clearInterval(this.timer)
    }
  }
  customElements.define("running-clock", RunningClock)
}
