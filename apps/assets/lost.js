// Veils the page when the server is gone, since nothing on it can be trusted or changed any more.
if (document.querySelector("[data-lost]")) return
for (const each of document.body.children) each.inert = true

const veil = document.createElement("div")
veil.dataset.lost = ""
veil.style.cssText = `position: fixed; inset: 0; z-index: 100000; background: #ffffffb8;
  backdrop-filter: blur(3px) grayscale(1); font: 16px/1.4 system-ui, sans-serif`
veil.innerHTML = `<div role="alert" style="padding: 12px 16px; background: #8f1a96; color: white">
  <b>Connection lost.</b> What you see is out of date. Reload when the server runs again,
  and the work that this browser has kept will be back.
  <button style="font: inherit; margin-left: 8px; padding: 2px 12px">Reload</button></div>`
document.body.append(veil)
veil.querySelector("button").onclick = () => location.reload()
veil.querySelector("button").focus()
cb_context.index.roots[0]?.model.document.on_event("client_reconnected", () => location.reload())
