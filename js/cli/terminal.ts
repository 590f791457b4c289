// Text for people. native/cli/terminal.cc lays it out in the same way.
import { eastAsianWidth } from 'get-east-asian-width'
import type { BuildProgress } from '../types.js'

const GAP = '  '
const ERASE_LINE = '\r\x1b[K'
const NARROWEST_COLUMN = 8

/** Control characters of a file must not reach the terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, '\uFFFD')

export const print = (text: string): void => void process.stdout.write(text)
export const tell = (text: string): void => void process.stderr.write(text)

export const withCommas = (number: number): string =>
  String(number).replace(/\B(?=(\d{3})+$)/g, ',')

export const counted = (number: number, noun: string): string =>
  `${withCommas(number)} ${noun}${number === 1 ? '' : 's'}`

export function byteSize(size: number): string {
  if (size < 1000) return `${String(size)} B`
  let [bytes, unit] = [size, 0]
  for (; bytes >= 999_950; unit++) bytes = Math.floor(bytes / 1000)
  return `${(Math.floor((bytes + 50) / 100) / 10).toFixed(1)} ${'kMGTPE'.charAt(unit)}B`
}

function cellsOf(character: string): number {
  // Marks, format characters but the soft hyphen, and the later parts of a Hangul syllable.
  if (/(?!\xad)[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/u.test(character)) return 0
  return eastAsianWidth(character.codePointAt(0) ?? 0)
}

const widthOf = (text: string): number =>
  Array.from(text, cellsOf).reduce((sum, cells) => sum + cells, 0)

function cut(text: string, width: number): string {
  if (widthOf(text) <= width) return text
  let [kept, used] = ['', 0]
  for (const character of text) {
    if ((used += cellsOf(character)) >= width) break
    kept += character
  }
  return `${kept}…`
}

function narrowed(natural: number[], room: number): number[] {
  const widths = natural.map((width) => Math.min(width, room))
  let total = widths.reduce((sum, width) => sum + width, GAP.length * (widths.length - 1))
  for (; total > room; total--) {
    const widest = Math.max(...widths)
    if (widest <= NARROWEST_COLUMN) break
    widths[widths.indexOf(widest)] = widest - 1
  }
  return widths
}

/** The widest columns are cut to fit in `room`. */
export function formatTable(
  table: (string | undefined)[][],
  room = process.stdout.columns || Infinity,
): string {
  const rows = table.map((row) => Array.from(row, (cell) => printable(cell ?? '')))
  const natural: number[] = []
  for (const row of rows)
    for (const [i, cell] of row.entries()) natural[i] = Math.max(natural[i] ?? 0, widthOf(cell))
  const widths = narrowed(natural, room)
  const padded = (cell: string, i: number): string => {
    const width = widths[i] ?? 0
    const shown = cut(cell, width)
    return shown + ' '.repeat(width - widthOf(shown))
  }
  return rows.map((row) => `${row.map(padded).join(GAP).replace(/ +$/, '')}\n`).join('')
}

/** Shows a bar while `work` runs, if that takes a while and someone is watching. */
export async function withProgressBar<T>(
  work: (report: (progress: BuildProgress) => void) => Promise<T>,
): Promise<T> {
  const CELLS = 30
  const bar = { nextDraw: performance.now() + 250, isDrawn: false }
  const draw = ({ stage, done, total }: BuildProgress): void => {
    if (!process.stderr.isTTY || performance.now() < bar.nextDraw) return
    Object.assign(bar, { nextDraw: performance.now() + 50, isDrawn: true })
    const share = Math.min(done / total, 1)
    const cells = '#'.repeat(total && CELLS * share).padEnd(CELLS, '.')
    const state = total ? `[${cells}] ${String(Math.floor(100 * share))}%` : byteSize(done)
    tell(`${ERASE_LINE}${stage} ${state}`)
  }
  try {
    return await work(draw)
  } finally {
    if (bar.isDrawn) tell(ERASE_LINE)
  }
}
