// Draws a line, with its length, from the last corner to the cursor, and reports the keys of drawing.
if (cb_obj.event_name) band.cursor = cb_obj.event_name === "mousemove" ? cb_obj : null
const [x0, y0] = [anchor.data.x.at(-1), anchor.data.y.at(-1)]
const {x, y} = band.cursor ?? {}
if (x0 !== undefined && Number.isFinite(x + y)) {
  const text = `${Math.hypot(x - x0, y - y0).toFixed(2)} m`
  band.data = {x0: [x0], y0: [y0], x: [x], y: [y], text: [text]}
} else if (band.data.x.length > 0) {
  band.data = {x0: [], y0: [], x: [], y: [], text: []}
}

if (!keys.listening) {
  keys.listening = true
  addEventListener("keydown", (event) => {
    const typing = event.composedPath()[0].matches?.("input, select, textarea")
    if (event.key === "Escape" || (event.key === "Backspace" && !typing)) {
      keys.tags = [event.key, performance.now()]
    }
  })
}
