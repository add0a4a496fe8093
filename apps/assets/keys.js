// Reports the keys for undo and redo, and those that edit the cameras.
const TYPED = "textarea, [contenteditable], input:not([type=checkbox], [type=radio], [type=range], [type=file])"
const FOR_CAMERA = ["a", "k", "l", "r", "delete"]
let sent = 0

function meaning(event, target) {
  const key = event.key?.toLowerCase() ?? ""
  if (event.altKey || target.matches?.(TYPED)) return
  if (event.ctrlKey || event.metaKey) {
    return key === "z" ? (event.shiftKey ? "redo" : "undo") : key === "y" ? "redo" : undefined
  }
  const isThere = event.composedPath().some((each) => each.matches?.(".camera-list, .bk-Figure"))
  const isStep = event.shiftKey && key.startsWith("arrow")
  if (isThere && (isStep || FOR_CAMERA.includes(key))) return key
}

// Panel builds the list anew when a row changes, which would take the keyboard out of it.
const refocus = new MutationObserver(([{target}]) => {
  if (document.activeElement !== document.body) return
  target.getRootNode().querySelector("select")?.focus({preventScroll: true})
})
addEventListener("pointerdown", () => refocus.disconnect(), {capture: true})

addEventListener(
  "keydown",
  (event) => {
    const list = event.composedPath().find((each) => each.matches?.(".camera-list"))
    if (list) refocus.observe(list.shadowRoot, {childList: true})
    else refocus.disconnect()
    const key = meaning(event, event.composedPath()[0])
    if (key === undefined) return
    event.preventDefault()
    inbox.tags = ["key", key, sent++]
  },
  {capture: true},
)
