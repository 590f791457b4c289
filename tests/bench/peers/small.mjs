// Start-up, and the vector kernels against their scalar forms.
import { join } from 'node:path'
import { root, run } from '../../support/cli.mjs'
import { searchDownloadSize } from '../../support/download-size.mjs'
import { median, table, times, summary } from './common.mjs'

// Node loads its `fetch` classes on first use, which a program that fetches pays for anyway.
const UNTIL_FIRST_REQUEST = `
  new Headers()
  const start = performance.now()
  const { open } = await import('packseek')
  const fetch = () => (console.log(performance.now() - start), process.exit())
  await open('http://127.0.0.1/a.split', { fetch })`

export async function startup() {
  const runs = []
  while (runs.length < 15)
    runs.push(
      Number(
        (await run('node', ['--input-type=module', '-e', UNTIL_FIRST_REQUEST], { cwd: root }))
          .stdout,
      ),
    )
  const kilobytes = Math.round(searchDownloadSize() / 1000)
  return summary([
    ['From `import` to the first request, in Node', `${median(runs).toFixed(1)} ms`],
    ['The search module and its JavaScript, gzipped', `${kilobytes} kB`],
  ])
}

export async function kernels() {
  const [native, wasm] = [
    await run(join(root, 'build/native/tests/kernel-timer'), []),
    await run('node', ['--no-experimental-fetch', join(root, 'build/wasm/tests/kernel-timer.js')]),
  ].map(({ stdout }) =>
    stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line)),
  )
  const cells = ({ scalar, kernel }) => [kernel.toFixed(2), times(scalar / kernel)]
  return table(
    ['Kernel', 'Native, ns an item', 'Gain', 'Wasm, ns an item', 'Gain'],
    native.map((each, i) => [each.name, ...cells(each), ...cells(wasm[i])]),
  )
}
