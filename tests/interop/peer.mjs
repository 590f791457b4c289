// Runs tantivy-peer, the Rust program in src/, and peer.py.
import { mkdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { packseek, root, run, toNdjson } from '../support/cli.mjs'

/** `version` is one of the features in Cargo.toml. */
export function peer(version) {
  const program = join(root, 'build/interop', version, 'bin/tantivy-peer')
  return {
    async write(folder, settings, input) {
      mkdirSync(folder)
      await run(program, ['write', JSON.stringify(settings), folder], { input })
    },
    bundle: (folder, split) => run(program, ['bundle', folder, split]),
    /** Fails unless the split opens from its hotcache alone, and its checksums hold. */
    async ask(split, requests) {
      const { stdout } = await run(program, ['read', split], { input: toNdjson(requests) })
      return stdout
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line))
    },
  }
}

/** The settings with which Tantivy indexes what a split of ours does. */
export async function settingsOf(split) {
  await packseek(['extract', split, 'meta.json', '-o', `${split}.files`])
  const { schema, index_settings } = JSON.parse(readFileSync(`${split}.files/meta.json`))
  return { schema: schema.filter(({ name }) => !name.startsWith('_')), index_settings }
}

/** Runs peer.py or another script beside it, and gives its output. */
export async function pythonPeer(words, input, script = 'peer.py') {
  const python = join(root, 'build/interop/python/bin/python')
  return (await run(python, [join(root, 'tests/interop', script), ...words], { input })).stdout
}
