// Three real S3 servers that check signatures, and the AWS CLI. Only Versity's can hold a collection:
// rclone ignores a PUT's condition, and s3s-fs tests it some time before it writes.
import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, before, describe, test } from 'node:test'
import { build, open } from 'packseek'
import { dataset } from '../bench/data/datasets.mjs'
import { queries } from '../bench/queries.mjs'
import { packseek, run, temporaryFolder } from '../support/cli.mjs'
import { accessKeyId, S3_SERVERS, secretAccessKey, startS3, tool } from '../support/s3-servers.mjs'
import { checkRacingWriters } from '../support/writers.mjs'

for (const name of S3_SERVERS) {
  describe(name, () => {
    const cwd = temporaryFolder()
    let endpoint, env, close, s3
    before(async () => {
      ;({ endpoint, env, close } = await startS3(name, cwd))
      s3 = { endpoint, accessKeyId, secretAccessKey }
    })
    after(() => close())
    const cli = (...words) => packseek(words, { cwd, env })
    const aws = (...words) =>
      run(tool('python/bin/aws'), ['--endpoint-url', endpoint, ...words], { cwd, env })
    const isSame = (a, b) => readFileSync(join(cwd, a)).equals(readFileSync(join(cwd, b)))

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
