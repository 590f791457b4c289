// Builds that do not fit in --memory.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { dataset } from '../bench/data/datasets.mjs'
import { binary, packseek, run, temporaryFolder } from '../support/cli.mjs'

const input = await dataset('wordnet')
const cwd = temporaryFolder()
const small = ['--memory', '64MB']
await packseek(['keygen', '-o', 'key'], { cwd })

function folderWithOldIndex(name) {
  mkdirSync(join(cwd, name))
  writeFileSync(join(cwd, name, 'a.split'), 'old')
  return () => {
    assert.deepEqual(readdirSync(join(cwd, name)), ['a.split'])
    assert.equal(readFileSync(join(cwd, name, 'a.split'), 'utf8'), 'old')
  }
}

/** Kills a build that is waiting for more input. Returns what it had spilled. */
async function spillOfKilledBuild(folder, ...words) {
  const build = spawn(binary, ['build', '-', '-o', `${folder}/a.split`, ...small, ...words], {
    cwd,
  })
  const text = readFileSync(input)
  await new Promise((resolve) => build.stdin.write(Buffer.concat([text, text]), resolve))
  const descriptors = readdirSync(`/proc/${build.pid}/fd`).map(
    (fd) => `/proc/${build.pid}/fd/${fd}`,
  )
  const nameless = descriptors.filter((path) => readlinkSync(path).endsWith('(deleted)'))
  const spilled = Buffer.concat(nameless.map((path) => readFileSync(path)))
  build.kill('SIGKILL')
  await once(build, 'exit')
  return spilled
}

test('--memory changes nothing in the file, encrypted or not', async () => {
  const build = (name, ...words) =>
    packseek(['build', input, '-o', name, '--identity', '1'.repeat(32), ...words], { cwd })
  await build('roomy.split')
  await build('tight.split', ...small)
  await build('secret.split', ...small, '--key-file', 'key')
  assert.ok(readFileSync(join(cwd, 'roomy.split')).equals(readFileSync(join(cwd, 'tight.split'))))
  const search = async (...words) =>
    (await packseek(['search', ...words, '"small tree"'], { cwd })).stdout
  assert.equal(await search('secret.split', '--key-file', 'key'), await search('roomy.split'))
  await packseek(['verify', 'secret.split', '--key-file', 'key'], { cwd })
})

test('a kill leaves the old file and nothing else; with a key, no plaintext is spilled', async () => {
  const check = folderWithOldIndex('killed')
  assert.ok((await spillOfKilledBuild('killed')).includes(' of the '))
  const secret = await spillOfKilledBuild('killed', '--key-file', 'key')
  assert.ok(secret.length > 1e6 && !secret.includes(' of the '))
  check()
})

test('so does a full disk, and the error says which', async () => {
  const check = folderWithOldIndex('full')
  const script = 'trap "" XFSZ; ulimit -f 1000; exec "$@"'
  for (const [memory, place] of [
    ['64MB', /the temporary file in full: File too large/],
    ['1GB', /full\/a.split: File too large/],
  ]) {
    const words = ['-c', script, '-', binary, 'build', input, '-o', 'full/a.split']
    const { code, stderr } = await run('bash', [...words, '--memory', memory], {
      cwd,
      mayFail: true,
    })
    assert.equal(code, 1)
    assert.match(stderr, place)
  }
  check()
})

test('too little memory, or no folder, is refused at once', async () => {
  for (const [words, message] of [
    [['--memory', '10MB'], /`memory` must be at least 64MB/],
    [['--temp-dir', 'nowhere'], /nowhere: this is not a folder/],
  ]) {
    const { code, stderr } = await packseek(['build', input, '-o', 'x.split', ...words], {
      cwd,
      mayFail: true,
    })
    assert.equal(code, 2)
    assert.match(stderr, message)
  }
})
