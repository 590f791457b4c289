import { execFile } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const root = fileURLToPath(new URL('../..', import.meta.url))
export const binary = join(root, process.env.PACKSEEK_BINARY ?? 'build/native/packseek')

/** Runs a program to its end. Unless `mayFail`, an exit code other than 0 throws. */
export function run(program, words, { input = '', mayFail = false, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const limits = { maxBuffer: 1 << 28, timeout: 600_000 }
    const child = execFile(program, words, { ...limits, ...options }, (error, stdout, stderr) => {
      if (error && !mayFail) reject(new Error(`${error.message}\n${stdout}`))
      else resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr })
    })
    child.stdin.on('error', () => {}).end(input)
  })
}

export const packseek = (words, options) => run(binary, words, options)

/** Searches with the command line, given the options of the JavaScript `search`. */
export async function cliSearch(target, { text, ...flags }) {
  const words = Object.entries(flags).flatMap(([name, value]) => [`--${name}`, String(value)])
  const { stdout } = await packseek(['search', target, ...(text ? [text] : []), ...words, '--json'])
  return JSON.parse(stdout)
}

export const toNdjson = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('')

const folders = []
process.on('exit', () =>
  folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })),
)

/** A new folder, removed when the process ends. */
export function temporaryFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'packseek-')))
  return folders.at(-1)
}
