// Keeps the server's texts in IndexedDB, and sends them back when the page opens.
// Each tab has a record of its own, and a new tab begins with the newest.
const MOST_RECORDS = 8
const PIECE = 1 << 20 // letters; the server takes only so much in one message
let sent = 0
const tell = (kind, text = "") => (inbox.tags = [kind, text, `keep ${sent++}`])
const result = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error)
  })

async function begin() {
  const tab = (sessionStorage["camplace tab"] ??= `${Date.now()} ${Math.random()}`)
  const opening = indexedDB.open("camplace")
  opening.onupgradeneeded = () =>
    opening.result.createObjectStore("work").createIndex("time", "time")
  const database = await result(opening)
  const records = (mode) => database.transaction("work", mode).objectStore("work")
  const oldestFirst = () => result(records().index("time").getAllKeys())
  const tabs = await oldestFirst()
  const kept = tabs.length ? await result(records().get(tabs.includes(tab) ? tab : tabs.at(-1))) : {}
  const texts = {...kept?.texts}

  async function store() {
    const writing = records("readwrite")
    writing.transaction.onabort = () => tell("failed")
    writing.put({texts, time: Date.now()}, tab)
    writing.transaction.commit()
    for (const old of (await oldestFirst()).slice(0, -MOST_RECORDS)) records("readwrite").delete(old)
  }

  for (const outbox of outboxes) {
    outbox.properties.tags.change.connect(() => {
      const [part, text] = outbox.tags
      texts[part] = text
      if (outbox === outboxes.at(-1)) store().catch(() => tell("failed"))
    })
  }
  const whole = tabs.length ? JSON.stringify(texts) : ""
  for (let at = 0; at < whole.length; at += PIECE) tell("piece", whole.slice(at, at + PIECE))
}

begin().then(
  () => tell("end"),
  () => (tell("end"), tell("failed")),
)
