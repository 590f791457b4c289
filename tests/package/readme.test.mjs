// Runs what the README shows, with its bucket and its host on loopback.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { dataset } from '../bench/data/datasets.mjs'
import { buildDataset } from '../bench/workload.mjs'
import { root, run, temporaryFolder } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'
import { awsEnvironment, mockS3 } from '../support/s3-mock.mjs'

const readme = readFileSync(join(root, 'README.md'), 'utf8')
const blocks = [...readme.matchAll(/^```\w+\n([^]*?)^```/gm)].map((match) => match[1])
const commandsOf = (block) => block.replace(/ +#.*/g, '').trim().split('\n')

/** Starts a command that goes on serving, and gives the first URL of its output that fits. */
function urlFrom(t, command, pattern, options) {
  const child = spawn('sh', ['-c', `exec ${command}`], options)
  const exit = once(child, 'close')
  t.after(() => (child.kill('SIGINT'), exit))
  let output = ''
  return new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        const found = pattern.exec((output += text))
        if (found) resolve(found[0])
      })
    }
    exit.then(() => reject(new Error(`it ended: ${output}`)))
  })
}

// tests/release runs the second block.
test('the README has no block that is not run', () => assert.equal(blocks.length, 4))

test("the README's first commands", { timeout: 600_000 }, async (t) => {
  const [demo, demoAndServe, ...others] = commandsOf(blocks[0])
  assert.deepEqual(others, ['scripts/test'])
  const options = { cwd: root, env: { ...process.env, DISPLAY: '', WAYLAND_DISPLAY: '' } }
  assert.match((await run('sh', ['-c', demo], options)).stdout, /Berlin[^]*body of water/)
  const explorer = await urlFrom(t, demoAndServe, /http:\S+\/explorer\//, options)
  assert.match(await (await fetch(explorer)).text(), /<title>.*packseek/)
})

test("the README's commands for one's own data", { timeout: 120_000 }, async (t) => {
  const [s3, cwd] = [await mockS3({}), temporaryFolder()]
  t.after(s3.close)
  s3.isPublic = true
  symlinkSync(await dataset('cities'), join(cwd, 'cities.ndjson'))
  const keys = { AWS_ACCESS_KEY_ID: 'id', AWS_SECRET_ACCESS_KEY: 'secret' }
  const PATH = `${join(root, 'build/native')}:${process.env.PATH}`
  const options = { cwd, env: { ...awsEnvironment(s3.url, cwd), ...keys, PATH } }

  const [build, search, serveStore, ...others] = commandsOf(blocks[2])
  assert.deepEqual(others, [])
  await run('sh', ['-c', build], options)
  const { stdout } = await run('sh', ['-c', search], options)
  const hits = stdout.trim().split('\n').map(JSON.parse)
  assert.equal(hits.filter((hit) => (hit.doc ?? hit).population > 1e6).length, 10)
  const url = await urlFrom(t, `${serveStore} --port 0`, /http:\/\/127[\d.:]+\n/, options)
  assert.equal((await fetch(`${url.trim()}/health`)).status, 200)
})

test("the README's JavaScript", async (t) => {
  const folder = temporaryFolder()
  await buildDataset('wordnet', folder)
  const host = await serve(folder)
  t.after(host.close)
  const code = `${blocks[3].replace('https://example.com', host.url)}
    console.log(hits.length, count > 10, hits.every(({ doc }) => /body of water/i.test(doc.gloss)))`
  const { stdout } = await run('node', ['--input-type=module', '-e', code], { cwd: root })
  assert.equal(stdout, '10 true true\n')
})
