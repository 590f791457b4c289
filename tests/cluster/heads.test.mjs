// etcd holds the heads of collections in a store that ignores a PUT's condition.
import assert from 'node:assert/strict'
import { readFileSync, realpathSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { packseek, temporaryFolder, toNdjson } from '../support/cli.mjs'
import { startEtcd } from '../support/etcd.mjs'
import { seeded } from '../support/random.mjs'
import { awsEnvironment, mockS3 } from '../support/s3-mock.mjs'
import { eventually, ingestDuring, rowsWithIds, startServer, upTo } from '../support/server.mjs'
import { recordsOf } from '../support/writers.mjs'

async function unconditionalStore(t) {
  const s3 = await mockS3({})
  t.after(s3.close)
  s3.isPublic = true
  s3.intercept = (call) => (delete call.headers['if-none-match'], s3.fault?.(call))
  const env = awsEnvironment(s3.url, temporaryFolder(), {
    AWS_ACCESS_KEY_ID: 'id',
    AWS_SECRET_ACCESS_KEY: 'secret',
  })
  const etcd = await startEtcd(t)
  const start = (flags) =>
    startServer(
      t,
      's3://b/s',
      { etcd: etcd.url, 'etcd-heads': true, lease: '2s', ...flags },
      { env },
    )
  return { s3, etcd, env, start }
}

test('three servers ingest while they and etcd are killed: every acknowledged batch is there once', async (t) => {
  const { etcd, env, start } = await unconditionalStore(t)
  const plain = await startServer(t, 's3://b/s', { upkeep: 0 }, { env })
  await assert.rejects(
    plain.ingest('c', rowsWithIds(0)),
    /lets two conditional PUTs create one object/,
  )

  const flags = { upkeep: '100ms', grace: '500ms' }
  const servers = await Promise.all(upTo(3).map(() => start(flags)))
  const { below, pick } = seeded(4)
  const ids = await ingestDuring(
    () => pick(servers),
    'c',
    async (acknowledged) => {
      for (const round of upTo(10)) {
        const before = acknowledged.length
        await eventually(() => acknowledged.length > before + 50)
        await sleep(below(50))
        if (round % 5 === 2) {
          await etcd.kill()
          await sleep(500)
          await etcd.start()
        } else {
          await servers[round % 3].stop('SIGKILL')
          servers[round % 3] = await start(flags)
        }
      }
    },
  )
  for (const server of [plain, ...servers]) assert.deepEqual(await server.ids('c'), ids)
})

test('with etcd down, writes fail clearly, searches go on, and nothing is lost', async (t) => {
  const { etcd, start } = await unconditionalStore(t)
  const server = await start({ upkeep: 0 })
  await server.ingest('c', rowsWithIds(1))
  await etcd.kill()
  await assert.rejects(
    server.ingest('c', rowsWithIds(2), { key: 'k' }),
    /503 unavailable: etcd is out of reach/,
  )
  await assert.rejects(
    server.ask('POST', '/v1/collections/c/delete', { where: 'true' }),
    /503 .*etcd is out of reach/,
  )
  assert.deepEqual(await server.ids('c'), [1])
  assert.deepEqual(await (await start({ upkeep: 0 })).ids('c'), [1])

  // Even if it has lost its data.
  await etcd.start({ isEmpty: true })
  assert.equal((await server.ingest('c', rowsWithIds(2), { key: 'k' })).version, 2)
  assert.deepEqual(await server.ids('c'), [1, 2])
  await eventually(async () => (await server.metric('members')) === 2)
})

test('a head that reached etcd but not the store is copied by the next writer', async (t) => {
  const { s3, start } = await unconditionalStore(t)
  const server = await start({ upkeep: 0 })
  await server.ingest('c', rowsWithIds(1))
  s3.fault = ({ method, key }) =>
    method === 'PUT' && key.includes('/manifests/') && s3.failure(403, 'AccessDenied')
  await assert.rejects(server.ingest('c', rowsWithIds(2), { key: 'k' }), /503/)
  s3.fault = undefined
  assert.deepEqual(await server.ids('c'), [1])
  assert.equal((await server.ingest('c', rowsWithIds(3))).version, 3)
  assert.equal((await server.ingest('c', rowsWithIds(2), { key: 'k' })).status, 'duplicate')
  assert.deepEqual(await server.ids('c'), [1, 2, 3])
})

test('no writer goes past the head, and `repair` moves it', async (t) => {
  const withEtcd = ['--etcd', (await startEtcd(t)).url]
  const collection = join(temporaryFolder(), 'c')
  const add = (id, ...flags) =>
    packseek(['add', collection, '-', ...flags], { input: toNdjson(rowsWithIds(id)) })
  await add(1, ...withEtcd)
  await assert.rejects(add(0), /its head is held by etcd under packseek:.*, not by its store/)
  await packseek(['repair', collection])
  await add(2)
  await assert.rejects(add(0, ...withEtcd), /its head is held by its store/)
  await packseek(['repair', collection, ...withEtcd])
  await add(3, ...withEtcd)
  await packseek(['gc', collection, '--grace', '0', ...withEtcd])
  assert.deepEqual(
    recordsOf(await packseek(['search', collection])).map(({ doc }) => doc.id),
    [1, 2, 3],
  )
})

test('a head in a record of version 1 is copied to the store, and built on', async (t) => {
  const { url } = await startEtcd(t)
  const collection = join(realpathSync(temporaryFolder()), 'c')
  const add = (id) =>
    packseek(['add', collection, '-', '--etcd', url], { input: toNdjson(rowsWithIds(id)) })
  await add(1)
  await add(2)

  // As if its writer had been killed between etcd and the store.
  const name = 'manifests/00000000000000000002'
  const sealed = readFileSync(join(collection, name))
  for (const lost of [name, 'latest']) rmSync(join(collection, lost))
  const leb = (n) => (n < 128 ? [n] : [128 + (n % 128), ...leb(n >> 7)])
  const strings = [Buffer.from(name), sealed].flatMap((bytes) => [...leb(bytes.length), ...bytes])
  const base64 = (bytes) => Buffer.from(bytes).toString('base64')
  const put = await fetch(`${url}/v3/kv/put`, {
    method: 'POST',
    body: JSON.stringify({
      key: base64(`packseek:${collection}/manifests`),
      value: base64([2, ...strings, 1, 0, 1]),
      prev_kv: true,
    }),
  })
  const replaced = Buffer.from((await put.json()).prev_kv.value, 'base64')
  assert.deepEqual([...replaced.subarray(0, 2)], [0x80, 0])

  await add(3)
  assert.deepEqual(
    recordsOf(await packseek(['search', collection])).map(({ doc }) => doc.id),
    [1, 2, 3],
  )
})
