// Three real S3 servers that check signatures, and the AWS CLI. Only Versity's can hold a collection:
// rclone ignores a PUT's condition, and s3s-fs tests it some time before it writes.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { after, before, describe, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { build, open } from 'packseek'
import { dataset } from '../bench/data/datasets.mjs'
import { queries } from '../bench/queries.mjs'
import { packseek, root, run, temporaryFolder } from '../support/cli.mjs'
import { awsEnvironment } from '../support/s3-mock.mjs'
import { checkRacingWriters } from '../support/writers.mjs'

const tool = (path) => join(root, 'build/interop', path)
const [accessKeyId, secretAccessKey] = ['packseektestkey', 'packseektestsecret']
const SERVERS = {
  rclone: (port, data) => [
    tool('python/bin/rclone'),
    [
      'serve',
      's3',
      '--config',
      '/dev/null',
      '--auth-key',
      `${accessKeyId},${secretAccessKey}`,
      '--addr',
      `127.0.0.1:${port}`,
      data,
    ],
  ],
  versitygw: (port, data) => [
    tool('go/versitygw'),
    [
      '--port',
      `127.0.0.1:${port}`,
      '--access',
      accessKeyId,
      '--secret',
      secretAccessKey,
      'posix',
      data,
    ],
  ],
  's3s-fs': (port, data) => [
    tool('s3s/bin/s3s-fs'),
    [
      '--host',
      '127.0.0.1',
      '--port',
      String(port),
      '--access-key',
      accessKeyId,
      '--secret-key',
      secretAccessKey,
      data,
    ],
  ],
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

for (const [name, command] of Object.entries(SERVERS)) {
  const port = await freePort()
  describe(name, () => {
    const cwd = temporaryFolder()
    const endpoint = `http://127.0.0.1:${port}`
    const env = awsEnvironment(endpoint, cwd, {
      AWS_ACCESS_KEY_ID: accessKeyId,
      AWS_SECRET_ACCESS_KEY: secretAccessKey,
      AWS_DEFAULT_REGION: 'us-east-1',
      AWS_EC2_METADATA_DISABLED: 'true',
    })
    const cli = (...words) => packseek(words, { cwd, env })
    const aws = (...words) =>
      run(tool('python/bin/aws'), ['--endpoint-url', endpoint, ...words], { cwd, env })
    const isSame = (a, b) => readFileSync(join(cwd, a)).equals(readFileSync(join(cwd, b)))
    const s3 = { endpoint, accessKeyId, secretAccessKey }

    let server
    before(async () => {
      mkdirSync(join(cwd, 'data/bucket'), { recursive: true })
      server = spawn(...command(port, join(cwd, 'data')), { env, stdio: 'ignore', detached: true })
      for (let tries = 0; tries < 200 && !(await fetch(endpoint).catch(() => null)); tries++)
        await sleep(100)
    })
    after(() => process.kill(-server.pid))

    test('a split is built from it and to it, searched there, and read back by the AWS CLI', async () => {
      const url = 's3://bucket/a b/c+d=é東京.split'
      const identity = ['--identity', 'c'.repeat(32)]
      await aws('s3', 'cp', await dataset('cities'), 's3://bucket/in put.ndjson')
      await cli('build', 's3://bucket/in put.ndjson', '-o', url, ...identity)
      await cli('build', await dataset('cities'), '-o', 'local.split', ...identity)
      await aws('s3', 'cp', url, 'back.split')
      assert.ok(isSame('back.split', 'local.split'))

      for (const { request, count } of queries.filter((query) => query.dataset === 'cities')) {
        assert.equal(
          JSON.parse((await cli('search', url, '--where', request.where, '--json')).stdout).count,
          count,
        )
        assert.equal((await (await open(url, { s3 })).search(request)).count, count)
      }
      await assert.rejects(
        cli('search', url, '--access-key-id', accessKeyId, '--secret-access-key', 'wrong'),
        /access denied/,
      )
    })

    test('an encrypted pack of many parts goes up and comes down', async () => {
      writeFileSync(join(cwd, 'large'), randomBytes(60 << 20))
      await cli('keygen', '-o', 'key')
      await cli('pack', 'large', '-o', 's3://bucket/large.v3', '--key-file', 'key')
      await cli('extract', 's3://bucket/large.v3', '-o', 'out', '--key-file', 'key')
      assert.ok(isSame('out/large', 'large'))
    })

    test('JavaScript uploads to it', async () => {
      await build([{ n: 7 }], { uploadTo: 's3://bucket/from js+.split', s3 })
      assert.equal(
        (await cli('search', 's3://bucket/from js+.split')).stdout,
        '{"row":0,"doc":{"n":7}}\n',
      )
    })

    if (name === 'versitygw') {
      test('8 writers, some killed, lose no acknowledged row', () =>
        checkRacingWriters('s3://bucket/raced', { cwd, env }))
      return
    }
    test('its conditional PUT is not safe, so no collection is made in it', async () => {
      const adding = packseek(['add', 's3://bucket/raced', '-'], { cwd, env, input: '{"n":1}' })
      await assert.rejects(adding, /lets two conditional PUTs create one object/)
    })
  })
}
