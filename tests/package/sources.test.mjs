// How CMake fetches the pinned sources, from hosts on loopback.
import assert from 'node:assert/strict'
import { createHash } from 'node:crypto'
import { appendFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { root, run, temporaryFolder } from '../support/cli.mjs'
import { fetchedNames, packSource, pins, serveUpstream } from '../support/upstream.mjs'

const upstream = await serveUpstream()
after(upstream.close)

const fetchInto = (folder, names, env = {}) =>
  run(
    'cmake',
    [
      `-DPACKSEEK_SOURCES=${folder}/sources`,
      `-DNAMES=${names.join(';')}`,
      '-P',
      'cmake/Sources.cmake',
    ],
    {
      cwd: root,
      mayFail: true,
      env: { ...process.env, PACKSEEK_MIRROR: upstream.url, PACKSEEK_SOURCES_FROM: '', ...env },
    },
  )

async function hashOfFolder(cwd) {
  const list = 'find . -type f ! -name .sha256 | cut -c3- | LC_ALL=C sort | xargs sha256sum'
  return createHash('sha256')
    .update((await run('sh', ['-c', list], { cwd })).stdout)
    .digest('hex')
}

/** An environment whose npm gives marisa's files. */
async function withRegistry(change) {
  const folder = temporaryFolder()
  await packSource('marisa', join(folder, 'copy.tgz'), { within: pins.marisa.within, change })
  writeFileSync(join(folder, 'npm'), `#!/bin/sh\ncp ${folder}/copy.tgz .\n`, { mode: 0o755 })
  return { PATH: `${folder}:${process.env.PATH}` }
}

const spoil = (file) => (folder) => appendFileSync(join(folder, file), '\n')

test('each source comes from upstream, once, with just the files of its hash', async () => {
  const folder = temporaryFolder()
  assert.ok(fetchedNames.length >= 12)
  const { code, stderr } = await fetchInto(folder, fetchedNames, {
    PACKSEEK_SOURCES_FROM: 'upstream',
  })
  assert.equal(code, 0, stderr)
  for (const name of fetchedNames)
    assert.equal(await hashOfFolder(join(folder, 'sources', name)), pins[name].sha256, name)
  assert.ok(!existsSync(join(folder, 'downloads')))

  upstream.takeTraffic()
  assert.equal((await fetchInto(folder, fetchedNames)).code, 0)
  assert.equal(upstream.takeTraffic().requests, 0)
})

test('a changed file, a page that is no archive, and a missing file are refused', async () => {
  await packSource('lz4', upstream.pathOf('lz4'), { change: spoil('lib/lz4.c') })
  writeFileSync(upstream.pathOf('zlib'), '<html>Sign in</html>')
  rmSync(join(upstream.pathOf('roaring'), 'roaring.h'))
  for (const [name, message] of [
    ['lz4', new RegExp(`lz4 1.9.4[^]*not the pinned ${pins.lz4.sha256}`)],
    ['zlib', /not an archive/],
    ['roaring', /v5.2.2\/roaring\.h: .*error/],
  ]) {
    const folder = temporaryFolder()
    const { code, stderr } = await fetchInto(folder, [name], { PACKSEEK_SOURCES_FROM: 'upstream' })
    assert.equal(code, 1)
    assert.match(stderr, message)
    assert.ok(!existsSync(join(folder, 'sources', name)))
  }
})

test("a registry's copy stands in when upstream fails, and must have the same hash", async () => {
  rmSync(upstream.pathOf('marisa'))
  const [folder, spoilt] = [temporaryFolder(), temporaryFolder()]
  upstream.takeTraffic()
  assert.equal((await fetchInto(folder, ['marisa'], await withRegistry())).code, 0)
  assert.equal(upstream.takeTraffic().requests, 1)
  assert.equal(await hashOfFolder(join(folder, 'sources/marisa')), pins.marisa.sha256)

  const env = await withRegistry(spoil('include/marisa.h'))
  const { stderr } = await fetchInto(spoilt, ['marisa'], env)
  assert.match(stderr, /upstream: http.*error[^]*registries: its files have the hash/)
})

test('upstream is not asked once the registries are chosen', async () => {
  const [byFolder, env] = [temporaryFolder(), await withRegistry()]
  mkdirSync(join(byFolder, 'downloads'))
  upstream.takeTraffic()
  assert.equal((await fetchInto(byFolder, ['marisa'], env)).code, 0)
  env.PACKSEEK_SOURCES_FROM = 'registries'
  assert.equal((await fetchInto(temporaryFolder(), ['marisa'], env)).code, 0)
  assert.equal(upstream.takeTraffic().requests, 0)
})

test('NOTICE names every source that a package holds', () => {
  const notice = readFileSync(join(root, 'NOTICE'), 'utf8')
  for (const name of Object.keys(pins).filter((name) => name !== 'catch2'))
    assert.match(notice, new RegExp(`^c?${name}`, 'im'))
})
