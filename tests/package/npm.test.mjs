// The packed tarball, installed outside the checkout.
import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { after, test } from 'node:test'
import * as vite from 'vite'
import { launchBrowser, newPage } from '../support/browser.mjs'
import { packseek, root, run } from '../support/cli.mjs'
import { packTarball, projectWith } from '../support/installed.mjs'
import { serve } from '../support/range-server.mjs'

const cwd = await projectWith(await packTarball())
const npx = (words, options) =>
  run('npx', ['--no', 'packseek', ...words], { cwd, mayFail: true, ...options })
const rows = join(root, 'tests/samples/rows.ndjson')
const browser = await launchBrowser()
after(() => browser.close())

test('npx packseek builds, searches and inspects as the native command line does', async () => {
  const flags = ['--text', 'name', '--identity', 'f'.repeat(32)]
  assert.match(
    (await npx(['build', rows, '-o', 'index.split', ...flags])).stderr,
    /^index\.split: 4 rows/,
  )
  await packseek(['build', rows, '-o', 'native.split', ...flags], { cwd })
  assert.deepEqual(readFileSync(join(cwd, 'index.split')), readFileSync(join(cwd, 'native.split')))
  assert.equal(
    (
      await npx(['build', '-', '-o', 'n.v3', '--field', 'n', '--format', 'csv'], {
        input: 'n\n5\n7',
      })
    ).code,
    0,
  )

  for (const words of [
    ['search', 'index.split', '--where', 'not tame'],
    ['search', 'index.split', 'fox', '--json'],
    ['search', 'n.v3', '--where', 'n > 5', '--limit', '0'],
    ['search', 'index.split', '--where', 'nmae == 1'],
    ['inspect', 'n.v3'],
  ]) {
    assert.deepEqual(await npx(words), await packseek(words, { cwd, mayFail: true }))
  }
  assert.equal((await npx(['search', 'missing.split'])).code, 1)
  assert.equal((await npx(['search', 'index.split', '--wher', 'x'])).code, 2)
})

test('the Node example answers requests', async () => {
  const script = `
    import handler from './node/handler.js'
    const ask = (q) => handler(new Request('http://localhost/?q=' + q))
    console.log((await (await ask('owl')).json()).count, (await ask('(')).status)`
  const { stdout } = await run(process.execPath, ['--input-type=module', '-e', script], { cwd })
  assert.equal(stdout, '1 400\n')
})

test("its types serve a strict project with the DOM's, or with only Node's", async () => {
  writeFileSync(
    join(cwd, 'typed.ts'),
    `import { build, open, type Index } from 'packseek'
    const index: Index<{ n: number }> = await open(await build([{ n: 1 }]), { headers: new Headers() })
    export const n: number | undefined = (await index.search({ where: 'n > 0' })).hits[0]?.doc?.n
    // @ts-expect-error
    await index.search({ limit: 'ten' })`,
  )
  const tsc = join(root, 'node_modules/.bin/tsc')
  const strict = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2022', 'typed.ts']
  const node = [
    '--lib',
    'es2022',
    '--types',
    'node',
    '--typeRoots',
    join(root, 'node_modules/@types'),
  ]
  for (const flags of [[], node])
    assert.equal((await run(tsc, [...strict, ...flags], { cwd })).stdout, '')
})

test('it exports its package.json, its modules and its worker', () => {
  const { resolve } = createRequire(join(cwd, 'package.json'))
  assert.equal(JSON.parse(readFileSync(resolve('packseek/package.json'))).name, 'packseek')
  for (const file of ['search.wasm', 'search-full.wasm', 'build.wasm', 'browser-worker.js'])
    assert.deepEqual(
      readFileSync(resolve(`packseek/${file}`)),
      readFileSync(join(root, 'dist', file)),
    )
})

const viteConfig = { root: join(cwd, 'vite'), configFile: false, logLevel: 'error' }
const findsTheOwl = async (t, url) =>
  (await newPage(t, browser, url)).getByText('1 found: {"name":"Eagle owl"').waitFor()

test('the Vite example runs when built', async (t) => {
  await vite.build(viteConfig)
  const server = await serve(join(cwd, 'vite/dist'))
  t.after(() => server.close())
  await findsTheOwl(t, `${server.url}/`)
})

test("the Vite example runs on Vite's development server", async (t) => {
  const server = await vite.createServer({
    ...viteConfig,
    root: cwd,
    server: { host: '127.0.0.1', port: 0 },
    optimizeDeps: { entries: 'vite/index.html' },
  })
  t.after(() => server.close())
  await findsTheOwl(t, `${(await server.listen()).resolvedUrls.local[0]}vite/`)
})
