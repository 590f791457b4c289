// Gives the build module the characters of an encoding, as core/build/input/code_page.h has them.
import { PackseekError } from '../errors.js'

function decoderOf(name: string): (...bytes: number[]) => string {
  try {
    const decoder = new TextDecoder(name)
    return (...bytes) => decoder.decode(Uint8Array.from(bytes))
  } catch (cause) {
    throw new PackseekError(
      'unsupported',
      `the encoding ${name}, which TextDecoder lacks here, is not supported; save the input as UTF-8`,
      { cause },
    )
  }
}

export function codePageOf(name: string): Uint8Array {
  const decode = decoderOf(name)
  const table = new DataView(new ArrayBuffer(4 << 16))
  /** Tells whether `text` is one character. */
  const put = (index: number, text: string): boolean => {
    const character = text.codePointAt(0) ?? 0xfffd
    if (character === 0xfffd || text !== String.fromCodePoint(character)) return false
    table.setUint32(4 * index, character, true)
    return true
  }
  for (let first = 0x80; first <= 0xff; first++) {
    if (put(first, decode(first))) continue
    for (let second = 0x40; second <= 0xff; second++)
      put((first << 8) | second, decode(first, second))
  }
  return new Uint8Array(table.buffer)
}
