// Reads the file that --schema names, as native/cli/schema_file.cc does.
import { readFile } from 'node:fs/promises'
import { importFailed } from '../errors.js'
import { wrongCall } from './arguments.js'
import { isObject } from './json-text.js'
import { failingAt } from './locations.js'

/** Windows' tools may save UTF-16, which shows by its mark or by an ASCII character's zero byte. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0 || (first === 0xfe && second === 0xff)) return 'utf-16be'
  return second === 0 || (first === 0xff && second === 0xfe) ? 'utf-16le' : 'utf-8'
}

function decoded(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes)
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    const [good = ''] = new TextDecoder(encoding).decode(bytes).split('\ufffd')
    const line = String(good.split('\n').length)
    throw new Error(`, line ${line}: the text is not ${encoding.slice(0, 6).toUpperCase()}`)
  }
}

/** Gives JSON that has each value on the line that it has in the file. */
export async function readSchema(path: string): Promise<string> {
  const bytes = await readFile(path).catch(failingAt(path))
  const inFile = <T>(step: () => T): T => {
    try {
      return step()
    } catch (error) {
      throw wrongCall(path + (error as Error).message)
    }
  }
  const text = inFile(() => decoded(bytes))
  if (isObject(text)) return text
  const { yamlToJson } = await import('./yaml.js').catch(importFailed('yaml.js'))
  return inFile(() => yamlToJson(text))
}
