// Where the wasm modules come from, and what is said when they do not.
import assert from 'node:assert/strict'
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { build, open } from 'packseek'
import { root, temporaryFolder } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'

const dist = join(root, 'dist')
const sample = join(root, 'tests/samples/v1/rows.split')

test('`modules` is a folder, by path or URL, or a function', async (t) => {
  const host = await serve(dist)
  t.after(host.close)
  const exported = (file) => import.meta.resolve(`packseek/${file}`)
  for (const modules of [dist, pathToFileURL(dist), host.url, exported]) {
    const index = await open(await build([{ n: 1 }, { n: 2 }], { modules }), { modules })
    assert.equal((await index.search({ where: 'n % 2 == 0' })).count, 1)
  }
  assert.deepEqual(
    host.takeTraffic().log.map(({ url }) => url),
    ['/build.wasm', '/search.wasm', '/search-full.wasm'],
  )
})

test('a module that is missing or is something else is named, with a cure that works', async (t) => {
  const folder = temporaryFolder()
  const host = await serve(folder)
  t.after(host.close)
  const path = join(folder, 'search.wasm')
  const real = readFileSync(join(dist, 'search.wasm'))
  for (const [content, modules, cause] of [
    [undefined, folder, 'ENOENT'],
    [undefined, host.url, 'HTTP 404'],
    ['<!doctype html>', folder, 'it is not WebAssembly'],
    [real.subarray(0, 1000), host.url, 'WebAssembly'],
    [Buffer.concat([real.subarray(0, -1), Buffer.from('x')]), folder, "it is not this version's"],
    [readFileSync(join(dist, 'search-full.wasm')), folder, "it is not this version's"],
  ]) {
    if (content) writeFileSync(path, content)
    await assert.rejects(open(sample, { modules }), {
      name: 'PackseekError',
      code: 'internal',
      message: new RegExp(
        `${modules}/search.wasm could not be loaded \\(${cause}.*; copy the files of`,
      ),
    })
  }
  await assert.rejects(
    build([{ n: 1 }], { modules: folder }),
    /PackseekError: .*\/build\.wasm could not/,
  )
  cpSync(dist, folder, { recursive: true })
  assert.equal((await open(sample, { modules: folder })).inspect().rows, 4)
})

test('a package that lacks a file says which', async () => {
  const folder = temporaryFolder()
  cpSync(dist, folder, { recursive: true })
  writeFileSync(join(folder, 'package.json'), '{"type": "module"}')
  for (const file of ['search-full-inlined.js', 's3-signer.js']) rmSync(join(folder, file))
  const copy = await import(pathToFileURL(join(folder, 'node.js')))
  const index = await copy.open(sample)
  await assert.rejects(
    index.search({ where: 'id % 2 == 0' }),
    /search-full-inlined\.js could not be loaded/,
  )
  assert.equal((await index.search()).count, 4)
  const s3 = { endpoint: 'http://127.0.0.1', accessKeyId: 'id', secretAccessKey: 'secret' }
  const fetch = () => assert.fail('nothing is sent unsigned')
  await assert.rejects(
    copy.open('s3://b/a.split', { s3, fetch }),
    /s3-signer\.js could not be loaded/,
  )
})
