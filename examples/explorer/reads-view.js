import { byId, byteSize, element, lane } from './dom.js'

/** @typedef {import('./watched.js').Read} Read */

/** The parts of a split, by the endings of their names. */
const PART_NAMES = new Map(
  Object.entries({
    head: 'head',
    json: 'schema',
    term: 'dictionary',
    idx: 'postings',
    pos: 'positions',
    norms: 'word lengths',
    fieldnorm: 'row lengths',
    fast: 'columns',
    store: 'documents',
  }),
)

/** @param {string} name */
const partName = (name) => PART_NAMES.get(name.split('.').pop() ?? '') ?? name

/**
 * @param {import('packseek').IndexInfo} info
 * @param {Read[]} reads
 */
function showMap({ entries }, reads) {
  const lanes = entries
    .filter(({ bytes }) => bytes > 0)
    .flatMap(({ name, offset, bytes }) => {
      const share = (/** @type {number} */ at) => Math.min(Math.max((at - offset) / bytes, 0), 1)
      /** @type {[number, number][]} */
      const marks = reads.map((read) => [share(read.offset), share(read.offset + read.bytes)])
      return lane(
        partName(name),
        marks.filter(([from, to]) => from < to),
        byteSize(bytes),
      )
    })
  byId('map').replaceChildren(...lanes)
}

/**
 * @param {import('packseek').IndexInfo} info
 * @param {Read[]} reads
 */
function showWaterfall({ entries }, reads) {
  const start = Math.min(...reads.map((read) => read.start))
  const duration = Math.max(...reads.map((read) => read.end - start), 1)
  const lanes = reads.flatMap((read) => {
    const middle = read.offset === 0 ? 8 : read.offset + read.bytes / 2
    const entry = entries.find(({ offset, bytes }) => offset <= middle && middle < offset + bytes)
    const other = entries.length > 0 ? 'footer' : 'object'
    const label = entry ? partName(entry.name) : other
    return lane(
      label,
      [[(read.start - start) / duration, (read.end - start) / duration]],
      byteSize(read.bytes),
    )
  })
  byId('waterfall').replaceChildren(
    ...(reads.length > 0 ? lanes : [element('p', '', 'None: earlier queries had read it all.')]),
  )
}

/**
 * @param {import('packseek').IndexInfo} info
 * @param {import('packseek').ReadStats} stats
 * @param {Read[]} reads
 * @param {number} milliseconds
 */
export function showReads(info, stats, reads, milliseconds) {
  const totals = {
    bytes: byteSize(stats.bytes),
    'of the file': `${Number(((100 * stats.bytes) / info.bytes).toPrecision(2))}%`,
    'round trips': String(stats.roundTrips),
    time: `${Math.round(milliseconds)} ms`,
  }
  byId('totals').replaceChildren(
    ...Object.entries(totals).map(([name, value]) =>
      element('div', '', element('dt', '', name), element('dd', '', value)),
    ),
  )
  showMap(info, reads)
  showWaterfall(
    info,
    reads.toSorted((a, b) => a.start - b.start),
  )
}
