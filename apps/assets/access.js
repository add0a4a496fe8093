// Gives Bokeh's and Panel's widgets the names, roles and states that they lack.
// It extends their views once, so it holds for widgets made later and nothing watches the page.
(() => {
  function after(type, method, extra) {
    const prototype = Bokeh.require("base").default_resolver.get(type)?.prototype
    const view = prototype?.default_view?.prototype
    const own = view?.[method]
    if (own === undefined) return
    view[method] = function (...given) {
      const result = own.apply(this, given)
      extra(this)
      return result
    }
  }

  function set(element, attributes) {
    for (const [name, value] of Object.entries(attributes)) element?.setAttribute(name, value)
  }

  // Bokeh takes a pointer that rests for 0.3 s for a long press, from which no drag can start.
  Bokeh.require("core/ui_gestures").UIGestures.press_threshold = 1e9

  const all = (view, selector) => [...view.shadow_el.querySelectorAll(selector)]
  const is = (view, key) => view.model.css_classes.includes(key)
  // A widget without a label is named by its key.
  const name = ({model}) => model.title || (model.css_classes.at(-1) ?? "").replace(/[-_]/g, " ")

  after("Checkbox", "render", (view) => {
    const label = document.createElement("label")
    set(label, {for: "box", class: view.label_el.className})
    label.textContent = view.model.label
    view.label_el.replaceWith(label)
    view.label_el = label
    view.checkbox_el.id = "box"
  })

  after("Slider", "_update_title", (view) => {
    const [handle] = view.slider_el.querySelectorAll(".noUi-handle")
    set(handle, {"aria-label": name(view)})
    set(view.el, {"aria-disabled": view.model.disabled})
    view._noUiSlider.off("update.spoken")
    view._noUiSlider.on("update.spoken", (_, __, [value]) =>
      set(handle, {"aria-valuetext": view.pretty(value)}),
    )
  })

  const fields = ["Select", "TextInput", "TextAreaInput", "Spinner"]
  const panels = ["CustomSelect", "TextInput", "TextAreaInput"]
  for (const type of [...fields, ...panels.map((each) => `panel.models.widgets.${each}`)]) {
    after(type, "render", (view) => {
      if (!view.model.title) set(view.input_el, {"aria-label": name(view) || view.model.placeholder})
      // The arrow keys do the same as these two.
      for (const arrow of all(view, ".bk-spin-btn")) set(arrow, {tabindex: -1, "aria-hidden": true})
    })
  }

  for (const type of ["RadioButtonGroup", "panel.models.widgets.RadioButtonGroup"]) {
    after(type, "_update_active", (view) =>
      view._buttons.forEach((button, index) => {
        const chosen = index === view.model.active
        if (is(view, "menu")) set(button, {role: "tab", "aria-selected": chosen, tabindex: chosen - 1})
        else set(button, {"aria-pressed": chosen})
      }),
    )
    after(type, "render", (view) => {
      const [group] = all(view, ".bk-btn-group")
      set(group, {role: is(view, "menu") ? "tablist" : "group", "aria-label": name(view)})
      group.onkeydown = (event) => {
        const at = view._buttons.indexOf(event.target)
        const next = {ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1}[event.key]
        if (next === undefined || event.altKey) return
        event.preventDefault()
        view._buttons.at(next % view._buttons.length).focus()
      }
    })
  }

  after("Toggle", "_update_active", (view) =>
    set(view.button_el, {[is(view, "drawer-handle") ? "aria-expanded" : "aria-pressed"]: view.model.active}),
  )

  for (const method of ["render", "_collapse"]) {
    after("panel.models.layout.Card", method, (view) =>
      set(view.button_el, {"aria-expanded": !view.model.collapsed}),
    )
  }

  after("panel.models.widgets.Player", "render", (view) => {
    const labels = {first: "First", previous: "Previous", reverse: "Play backwards", pause: "Pause"}
    Object.assign(labels, {play: "Play", next: "Next", last: "Last", slower: "Slower", faster: "Faster"})
    for (const [key, label] of Object.entries(labels)) set(view[key], {"aria-label": label, title: label})
    set(view.sliderEl, {"aria-label": "Step of the replay"})
  })

  // Panel listens only to a link inside the button, which a key on the button does not click.
  after("panel.models.widgets.FileDownload", "render", ({button_el, anchor_el}) => {
    button_el.onclick = (event) => void (event.target === button_el && anchor_el.click())
  })

  after("OnOffButton", "render", (view) => set(view.el, {role: "button"}))
  after("ClickButton", "render", (view) => set(view.el, {role: "button"}))

  for (const type of ["Row", "panel.models.layout.Column"]) {
    after(type, "render", (view) => {
      if (is(view, "header")) set(view.el, {role: "banner"})
      if (is(view, "tour")) set(view.el, {role: "region", "aria-label": "Tour"})
      if (is(view, "stages")) set(view.el, {role: "main"})
      if (is(view, "controls")) set(view.el, {role: "region", "aria-label": "Settings"})
      // What scrolls must be within the keyboard's reach, also when it holds no control.
      else if (is(view, "stage") || is(view, "sidebar")) view.el.tabIndex = 0
    })
  }
})()
