// Runs QuickwitPeer.java, for as long as the tests of one file do.
import { spawn } from 'node:child_process'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { after } from 'node:test'
import { packseek, root, temporaryFolder } from '../support/cli.mjs'
import { writeFolder } from '../support/packs.mjs'

const program = join(root, 'tests/upstream/QuickwitPeer.java')
const scratch = temporaryFolder()
const peer = spawn(
  'java',
  ['-cp', join(root, 'build/upstream/jars/*'), `-Djava.io.tmpdir=${scratch}`, program],
  // The library holds an AWS client, which must not look for a cloud's metadata service.
  { env: { ...process.env, AWS_EC2_METADATA_DISABLED: 'true', TMPDIR: scratch } },
)
let errors = ''
peer.stderr.on('data', (text) => (errors += text))
const lines = createInterface({ input: peer.stdout })[Symbol.asyncIterator]()
after(() => peer.stdin.end())

async function ask(request) {
  peer.stdin.write(`${JSON.stringify(request)}\n`)
  for (let line = await lines.next(); !line.done; line = await lines.next()) {
    if (!line.value.startsWith('answer ')) continue
    const answer = JSON.parse(line.value.slice('answer '.length))
    if (answer.error) throw new Error(`${request.text ?? request.action}: ${answer.error}`)
    return answer
  }
  throw new Error(`the peer ended: ${errors.slice(-2000)}`)
}

export const quickwit = {
  /** Opens a split by the offsets in its record. The result searches it, and can fetch `fields`. */
  async open(split) {
    const { stdout } = await packseek(['inspect', split, '--record'])
    const footer = JSON.parse(stdout).footer_offsets
    return (text, fields) => ask({ action: 'search', split, footer, text, fields })
  },
  merge: (splits, output) => ask({ action: 'merge', splits, output }),
  /** `schema` is as in Tantivy's meta.json. */
  write(schema, rows, output) {
    const settings = { docstore_compression: 'lz4', docstore_blocksize: 16384 }
    const meta = { index_settings: settings, segments: [], schema, opstamp: 0 }
    const folder = writeFolder({ 'meta.json': JSON.stringify(meta) })
    return ask({ action: 'write', folder, lines: rows.map((row) => JSON.stringify(row)), output })
  },
}
