/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} [type]
 * @returns {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id)
  if (!(found instanceof (type ?? HTMLElement))) throw new Error(`the page has no #${id}`)
  return /** @type {T} */ (found)
}

/**
 * Strings become text, never markup.
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className })
  made.append(...children)
  return made
}

/** @param {number} bytes */
export function byteSize(bytes) {
  const power = Math.min(Math.floor(Math.log10(bytes || 1) / 3), 4)
  const value = bytes / 1000 ** power
  return `${value.toFixed(power > 0 && value < 100 ? 1 : 0)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`
}

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`

/**
 * A row of a chart: a label, a track with marks, and a figure.
 * @param {Node | string} label
 * @param {[from: number, to: number][]} marks As shares of the track.
 * @param {string} figure
 */
export function lane(label, marks, figure) {
  const track = element('div', 'track')
  for (const [from, to] of marks) {
    const { style } = track.appendChild(element('i', ''))
    style.left = `min(${100 * from}%, 100% - 2px)`
    style.width = `${100 * (to - from)}%`
  }
  return [element('span', '', label), track, element('span', 'number', figure)]
}
