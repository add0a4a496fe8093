// Reports clicks on the map and drags of its handles. A drag that starts elsewhere pans the map.
// Bokeh's own pan tool would have moved the map before a script could claim the drag.
const REACH = 13 // pixels
const PAUSE = 30 // milliseconds between reports of one drag
const {x, y, sx, sy, event_name: event} = cb_obj
const handles = renderer.data_source.data
const metres = (plot.x_range.end - plot.x_range.start) / plot.inner_width
const drag = (plot.drag ??= {})

function report(kind, x, y) {
  clearTimeout(drag.due)
  drag.due = null
  mailbox.tags = [kind, x, y, REACH * metres, performance.now()]
}

if (event === "panstart") {
  const gaps = Array.from(handles.x, (hx, i) => Math.hypot(hx - x, handles.y[i] - y))
  const least = gaps.reduce((a, b) => Math.min(a, b), Infinity)
  Object.assign(drag, {sx, sy, held: renderer.visible && least < REACH * metres})
  if (drag.held) {
    hover.active = false
    report("grab", handles.x[gaps.indexOf(least)], handles.y[gaps.indexOf(least)])
  }
} else if (event === "pan" && drag.held) {
  drag.at = [x, y]
  drag.due ??= setTimeout(() => report("drag", ...drag.at), PAUSE)
} else if (event === "pan") {
  for (const [range, pixels] of [
    [plot.x_range, drag.sx - sx],
    [plot.y_range, sy - drag.sy],
  ]) {
    range.setv({start: range.start + pixels * metres, end: range.end + pixels * metres})
  }
  Object.assign(drag, {sx, sy})
} else if (event === "panend") {
  // Not at x and y: a drag that the browser cancels ends in the corner of the window.
  if (drag.held) report("drop", ...drag.at)
  hover.active = true
} else if (renderer.visible) {
  // Bokeh has another name for a click that follows another quickly.
  report("click", x, y)
}
