import { build, PackseekError } from 'packseek'
import { byId, byteSize, counted, element } from './dom.js'
import { showReads } from './reads-view.js'
import { showResults } from './results-view.js'
import { canSummarise, showSummary, summarise } from './summary-view.js'
import { openWatched } from './watched.js'

const PAGE_SIZE = 10
const TYPING_PAUSE_MS = 120

const boxes = {
  url: byId('url', HTMLInputElement),
  text: byId('text', HTMLInputElement),
  where: byId('where', HTMLInputElement),
  type: byId('type', HTMLSelectElement),
  mode: byId('mode', HTMLSelectElement),
  by: byId('by', HTMLSelectElement),
  sort: byId('sort', HTMLInputElement),
  hide: byId('hide', HTMLInputElement),
}

/**
 * @typedef {object} Session
 * @property {string | File} target
 * @property {import('packseek').Index} index
 * @property {import('./watched.js').Read[]} reads Since the last result was shown.
 */

/** @type {Session | undefined} */
let session
let offset = 0
let opening = new AbortController()
let searching = new AbortController()
let typingTimer = 0

/** @param {unknown} error */
function showProblem(error) {
  const message = error instanceof Error ? error.message : String(error)
  Object.assign(byId('problem'), { hidden: false, textContent: message })
}

/**
 * Shows a mistake in the query under its box, and dims the results of the query before.
 * @param {string} message Empty for none.
 */
function showMistake(message) {
  byId('mistake').textContent = message.replace(/^text,/, 'Search,').replace(/^where,/, 'Filter,')
  byId('workspace').classList.toggle('stale', message !== '')
  for (const name of /** @type {const} */ (['text', 'where']))
    boxes[name].ariaInvalid = String(message.startsWith(name))
}

/**
 * @param {string} stage Empty when done.
 * @param {number} [share]
 */
function showProgress(stage, share) {
  byId('busy').hidden = stage === ''
  byId('stage').textContent = stage
  const bar = document.querySelector('progress')
  if (share !== undefined && Number.isFinite(share)) bar?.setAttribute('value', String(share))
  else bar?.removeAttribute('value')
}

/** The names of the fields that are not shown, which the box holds one on each line. */
const hiddenFields = () => boxes.hide.value.split('\n').filter((name) => name)

/** @param {Partial<Record<keyof typeof boxes, string>>} values */
function change(values) {
  for (const [name, box] of Object.entries(boxes))
    box.value = Reflect.get(values, name) ?? box.value
  offset = 0
  void search()
}

/** @param {string} filter */
const narrow = (filter) =>
  change({ where: boxes.where.value.trim() ? `(${boxes.where.value}) and ${filter}` : filter })

/** The address holds all it takes to see the same page, unless the index is a local file. */
function updateAddress() {
  const entries = Object.entries(boxes)
    .map(([name, box]) => [name, box.value])
    .filter(([, value]) => value)
  const isShareable = typeof session?.target === 'string'
  const state = new URLSearchParams({
    ...Object.fromEntries(entries),
    url: session?.target,
    ...(offset > 0 && { offset }),
  })
  history.replaceState(null, '', isShareable ? `#${state}` : location.pathname)
}

/** @param {import('packseek').FieldInfo[]} fields */
const namesOf = (fields) => fields.map(({ name }) => name)

async function search(start = performance.now()) {
  clearTimeout(typingTimer)
  searching.abort()
  if (!session) return
  const { index, reads } = session
  const { signal } = (searching = new AbortController())
  const info = index.inspect()
  const type = /** @type {import('packseek').ValueType} */ (
    byId('type-box').hidden ? '' : boxes.type.value
  )
  updateAddress()
  try {
    const text = info.format === 'pack' ? '' : boxes.text.value
    const query = { text, prefix: boxes.mode.value === '', where: boxes.where.value, type, signal }
    const shown = info.fields.filter(({ name }) => !hiddenFields().includes(name))
    const result = await index.search({
      ...query,
      offset,
      limit: PAGE_SIZE,
      sort: boxes.sort.value || undefined,
      fields: shown.length < info.fields.length ? namesOf(shown) : undefined,
      snippets: text ? namesOf(shown.filter((field) => field.type === 'text')) : [],
      explain: true,
    })
    byId('problem').hidden = true
    showMistake('')
    showResults(result, offset, {
      sort: boxes.sort.value,
      sortable: namesOf(shown.filter((field) => canSummarise(field.type))),
      change: (sort) => change({ sort }),
    })
    byId('plan').textContent = result.plan?.steps.join('\n') ?? ''
    showReads(info, result.stats, reads.splice(0), performance.now() - start)
    const by = info.fields.find(({ name }) => name === boxes.by.value)
    showSummary(by ? await summarise(index, query, by) : { bars: [] }, narrow)
    reads.length = 0
  } catch (error) {
    if (signal.aborted) return
    if (error instanceof PackseekError && error.code === 'invalid_argument')
      showMistake(error.message)
    else showProblem(error)
  }
}

/** @param {import('packseek').FieldInfo} field */
function fieldSwitch({ name, type }) {
  const box = Object.assign(element('input', ''), {
    type: 'checkbox',
    checked: !hiddenFields().includes(name),
  })
  box.addEventListener('change', () => {
    const others = hiddenFields().filter((other) => other !== name)
    change({ hide: [...others, ...(box.checked ? [] : [name])].join('\n') })
  })
  return element('li', '', element('label', '', box, `${name} `, element('small', '', type)))
}

/** @param {Session} opened */
function showIndex({ target, index }) {
  const { format, rows = 0, bytes, fields } = index.inspect()
  byId('name').textContent =
    typeof target === 'string'
      ? (new URL(target, location.href).pathname.split('/').findLast(Boolean) ?? '')
      : target.name
  byId('size').textContent = `${counted(rows, 'row')}, ${byteSize(bytes)}`
  byId('fields').replaceChildren(...fields.map(fieldSwitch))
  const by = boxes.by.value
  const names = namesOf(fields.filter(({ type }) => canSummarise(type)))
  boxes.by.replaceChildren(
    new Option('nothing', ''),
    ...names.map((name) => new Option(name, name, false, name === by)),
  )
  for (const id of ['text-box', 'mode', 'summary']) byId(id).hidden = format === 'pack'
  byId('type-box').hidden = format !== 'pack' || fields.length > 0
}

/**
 * Indexes CSV or NDJSON, and offers the result for download. Any other file is taken for an index.
 * @param {File} file
 * @param {AbortSignal} signal
 */
async function asIndex(file, signal) {
  if (!/\.(csv|tsv|ndjson|jsonl|json)$/i.test(file.name)) return file
  const built = await build(file, {
    signal,
    onProgress: ({ stage, done, total }) => showProgress(`${file.name}: ${stage}…`, done / total),
  })
  const name = file.name.replace(/\w+$/, 'split')
  Object.assign(byId('download'), {
    hidden: false,
    download: name,
    href: URL.createObjectURL(built),
  })
  return new File([built], name)
}

/** @param {string | File} given */
async function load(given) {
  opening.abort()
  searching.abort()
  const { signal } = (opening = new AbortController())
  const isNew = given !== session?.target
  session?.index.close()
  session = undefined
  if (isNew) {
    URL.revokeObjectURL(byId('download', HTMLAnchorElement).href)
    for (const id of ['hits', 'count', 'totals', 'map', 'waterfall', 'metrics', 'bars', 'plan'])
      byId(id).replaceChildren()
    byId('download').hidden = byId('workspace').hidden = true
    showProgress('Opening…')
  }
  byId('problem').hidden = true
  try {
    const target = typeof given === 'string' ? given : await asIndex(given, signal)
    const start = performance.now()
    /** @type {Session['reads']} */
    const reads = []
    session = { target, reads, index: await openWatched(target, reads, signal) }
    showIndex(session)
    void search(start)
  } catch (error) {
    if (signal.aborted) return
    showProblem(error)
  }
  showProgress('')
  byId('welcome').hidden = session !== undefined
  byId('workspace').hidden = session === undefined
  if (isNew) (byId('text-box').hidden ? boxes.where : boxes.text).focus()
}

/** @param {string | File | undefined} target */
function loadAfresh(target) {
  if (!target) return
  offset = 0
  for (const name of /** @type {const} */ (['text', 'where', 'by', 'sort', 'hide']))
    boxes[name].value = ''
  boxes.url.value = typeof target === 'string' ? target : ''
  void load(target)
}

function loadAddress() {
  const state = new URLSearchParams(location.hash.slice(1))
  boxes.by.replaceChildren(new Option('', state.get('by') ?? ''))
  for (const [name, box] of Object.entries(boxes)) box.value = state.get(name) ?? ''
  offset = Math.max(0, parseInt(state.get('offset') ?? '') || 0)
  if (boxes.url.value) void load(boxes.url.value)
}

/** @param {number} pages */
function turnPage(pages) {
  offset = Math.max(0, offset + pages * PAGE_SIZE)
  void search()
}

byId('source').addEventListener('submit', (event) => {
  event.preventDefault()
  loadAfresh(boxes.url.value.trim())
})
byId('query').addEventListener('submit', (event) => event.preventDefault())
byId('query').addEventListener('input', () => {
  offset = 0
  clearTimeout(typingTimer)
  typingTimer = window.setTimeout(() => void search(), TYPING_PAUSE_MS)
})
for (const box of [boxes.mode, boxes.by]) box.addEventListener('change', () => change({}))
byId('previous').addEventListener('click', () => turnPage(-1))
byId('next').addEventListener('click', () => turnPage(1))
byId('cold').addEventListener('click', () => session && void load(session.target))

const picker = byId('file', HTMLInputElement)
byId('choose').addEventListener('click', () => picker.click())
picker.addEventListener('change', () => {
  loadAfresh(picker.files?.[0])
  picker.value = ''
})
for (const name of /** @type {const} */ (['dragover', 'dragleave', 'drop'])) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return
    event.preventDefault()
    document.body.classList.toggle('dropping', name === 'dragover')
    if (name === 'drop') loadAfresh(event.dataTransfer.files[0])
  })
}
addEventListener('hashchange', loadAddress)
loadAddress()
