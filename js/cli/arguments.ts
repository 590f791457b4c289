// Reads a command's words by a table of its flags, as the native command line reads them.
import { PackseekError } from '../errors.js'
import { formatTable } from './terminal.js'

export interface Flag {
  help: string
  /** What its value looks like. A switch has none. */
  value?: string
  repeats?: boolean
  /** Another spelling, with its dashes. */
  alias?: string
}

export interface Command {
  summary: string
  /** A name in brackets may be left out, and one that ends in `...` may be repeated. */
  operands: string[]
  flags: Record<string, Flag>
  /** Flags of the native command line that wasm cannot honour, each with the reason. */
  refused?: Record<string, string>
  run(given: Arguments): Promise<void>
}

export const wrongCall = (message: string): PackseekError =>
  new PackseekError('invalid_argument', message)

const misuse = (message: string): PackseekError => wrongCall(`${message}; see --help`)

export const unexpected = (name: string, expected: string, found: string): PackseekError =>
  misuse(`--${name}: expected ${expected}, found ${found}`)

function wholeNumber(name: string, text: string, least = 0): number {
  if (!/^\d+$/.test(text) || Number(text) < least)
    throw unexpected(name, `a whole number from ${String(least)} up`, text)
  return Math.min(Number(text), Number.MAX_SAFE_INTEGER)
}

const MILLISECONDS: Partial<Record<string, number>> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
  w: 604_800_000,
}

/** The operands and flags that a command was given. A wrong call throws `invalid_argument`. */
export class Arguments {
  readonly operands: string[] = []
  readonly #command: Command
  readonly #values = new Map<string, string[]>()

  constructor(command: Command, words: string[]) {
    this.#command = command
    const rest = [...words]
    for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
      if (word === '--') this.operands.push(...rest.splice(0))
      else if (this.#isFlag(word)) this.#takeFlag(word, rest)
      else this.operands.push(word)
    }
    const { operands: names } = command
    const missing = names[this.operands.length]
    if (missing?.startsWith('[') === false)
      throw misuse(`${missing.replace('...', '')} is required`)
    const extra = this.operands[names.length]
    if (extra !== undefined && !names.at(-1)?.endsWith('...'))
      throw misuse(`the argument ${extra} was not expected`)
  }

  has(name: string): boolean {
    return this.#values.has(name)
  }

  list(name: string): string[] {
    return this.#values.get(name) ?? []
  }

  /** An empty value counts as none. */
  text(name: string): string | undefined {
    return this.list(name)[0] || undefined
  }

  required(name: string): string {
    const text = this.text(name)
    if (text === undefined) throw misuse(`--${name} is required`)
    return text
  }

  count(name: string, least?: number): number | undefined {
    return this.list(name).map((text) => wholeNumber(name, text, least))[0]
  }

  /** In milliseconds. */
  duration(name: string): number | undefined {
    const [text] = this.list(name)
    if (text === undefined) return undefined
    const [, digits, unit = ''] = /^(\d+)(ms|[smhdw])$/.exec(text === '0' ? '0s' : text) ?? []
    const scale = MILLISECONDS[unit]
    if (!scale) throw unexpected(name, 'a duration such as 90s, 10m, 6h or 30d', text)
    return Math.min(Number(digits) * scale, Number.MAX_SAFE_INTEGER)
  }

  /** In bytes. */
  size(name: string): number | undefined {
    const text = this.text(name)
    if (text === undefined) return undefined
    const [, digits, unit, binary] = /^(\d+) *(?:([kmgtpe])(i)?)?b?$/i.exec(text) ?? []
    if (digits === undefined) throw unexpected(name, 'a size such as 500MB', text)
    const power = unit ? 1 + 'kmgtpe'.indexOf(unit.toLowerCase()) : 0
    return Math.min(Number(digits) * (binary ? 1024 : 1000) ** power, Number.MAX_SAFE_INTEGER)
  }

  /** Of a flag that takes values between commas. */
  items(name: string): string[] | undefined {
    return this.#values.get(name)?.flatMap((text) => text.split(',').filter(Boolean))
  }

  counts(name: string): number[] | undefined {
    return this.items(name)?.map((text) => wholeNumber(name, text))
  }

  pairs(name: string, separator: string, at: 'first' | 'last' = 'last'): [string, string][] {
    return this.list(name).map((text) => {
      const cut = at === 'first' ? text.indexOf(separator) : text.lastIndexOf(separator)
      if (cut < 0) throw unexpected(name, this.#command.flags[name]?.value ?? '', text)
      return [text.slice(0, cut), text.slice(cut + 1)]
    })
  }

  /** A search for `-word` only looks like a flag. */
  #isFlag(word: string): boolean {
    const mayBeText = this.#command.operands[this.operands.length] === '[TEXT]'
    return word.startsWith('--') || (/^-\D/.test(word) && !(mayBeText && word.length > 2))
  }

  #takeFlag(word: string, rest: string[]): void {
    const { flags, refused = {} } = this.#command
    const [, spelling = word, attached] =
      /^(--[^=]*)=(.*)$/s.exec(word) ?? /^(-\w)(.+)$/s.exec(word) ?? []
    const [, reason] = Object.entries(refused).find(([name]) => spelling === `--${name}`) ?? []
    if (reason) throw wrongCall(`${spelling} needs the native packseek: ${reason}`)
    const found = Object.entries(flags).find(([name, { alias }]) =>
      [`--${name}`, alias].includes(spelling),
    )
    if (!found) throw misuse(`the argument ${spelling} was not expected`)

    const [name, flag] = found
    if (!flag.value && attached !== undefined) throw misuse(`${spelling} takes no value`)
    const value = flag.value ? (attached ?? rest.shift()) : ''
    if (value === undefined) throw misuse(`${spelling} needs a value`)
    if (flag.value && !flag.repeats && this.has(name)) throw misuse(`${spelling} is given twice`)
    this.#values.set(name, [...this.list(name), value])
  }
}

export function helpOf(name: string, { summary, operands, flags, refused }: Command): string {
  const options = Object.entries(flags).map(([flag, { alias, value = '', help }]) => [
    '',
    `${alias ? `${alias},` : ''}--${flag} ${value}`,
    help,
  ])
  const others = Object.entries(refused ?? {}).map(([flag, reason]) => ['', `--${flag}`, reason])
  return [
    `${summary}\nUsage: packseek ${name} [OPTIONS] ${operands.join(' ')}\n`,
    `Options:\n${formatTable(options, Infinity)}`,
    ...(refused ? [`Only in the native packseek:\n${formatTable(others, Infinity)}`] : []),
  ].join('\n')
}
