// Reads collections with nothing but docs/collection-format.md, whose tables are the schema.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { decompress } from 'fzstd'
import { packseek, root, temporaryFolder, toNdjson } from '../support/cli.mjs'
import { littleEndian64, newPath, writeFolder } from '../support/packs.mjs'

const structs = Object.fromEntries(
  readFileSync(join(root, 'docs/collection-format.md'), 'utf8')
    .split('\n### ')
    .slice(1)
    .map((section) => [
      section.slice(0, section.indexOf('\n')),
      [...section.matchAll(/^\| `(\w+)` \| `(.+?)` \|/gm)].map((row) => row.slice(1)),
    ]),
)

function crc32c(bytes) {
  let crc = ~0
  for (const byte of bytes) {
    crc ^= byte
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0)
  }
  return ~crc >>> 0
}

function reader(bytes) {
  const take = (size) => {
    assert.ok(size <= bytes.length, 'the bytes end too early')
    const taken = bytes.subarray(0, size)
    bytes = bytes.subarray(size)
    return taken
  }
  const leb = () => {
    const [byte] = take(1)
    return byte < 128 ? byte : byte - 128 + 128 * leb()
  }
  return { take, leb, left: () => bytes.length }
}

function unseal(name, sealed, offset = 0) {
  const checked = Buffer.concat([
    Buffer.from(name),
    littleEndian64([offset]),
    sealed.subarray(0, -4),
  ])
  assert.equal(sealed.readUInt32LE(sealed.length - 4), crc32c(checked), name)
  const { take, leb, left } = reader(sealed)
  assert.deepEqual([take(6).toString(), take(2).readUInt16LE(), leb(), leb()], ['PSCOLL', 1, 0, 0])
  const frame = take(leb())
  assert.equal(left(), 4)
  return Buffer.from(decompress(frame))
}

/** Values of the type `bytes` become strings with a character for each byte. */
function decode(type, record) {
  const { take, leb, left } = reader(record)
  const many = (one) => Array.from({ length: leb() }, one)
  const strings = many(() => take(leb()))
  const read = (type) => {
    const [, outer, inner] = type.match(/^(\w+)(?:<(.+)>)?$/)
    if (outer === 'number' || outer === 'bool') return leb()
    if (outer === 'text' || outer === 'ulid') return strings[leb()].toString()
    if (outer === 'bytes') return strings[leb()].toString('latin1')
    if (outer === 'list') return many(() => read(inner))
    if (outer === 'map') return Object.fromEntries(many(() => [read('bytes'), read(inner)]))
    if (outer === 'optional') return leb() === 1 ? read(inner) : null
    return Object.fromEntries(structs[outer].map(([name, type]) => [name, read(type)]))
  }
  const value = read(type)
  assert.equal(left(), 0, `bytes follow a ${type}`)
  return value
}

function fileKey(name) {
  const hash = (text, size) => {
    let bits = 0x6c62272e07bb014262b821756295c58dn
    for (const byte of Buffer.from(text, 'latin1'))
      bits = BigInt.asUintN(128, (bits ^ BigInt(byte)) * (2n ** 88n + 0x13bn))
    return littleEndian64([bits, bits >> 64n]).toString('latin1', 0, size)
  }
  const parts = name.split('/')
  const folder = (depth) =>
    depth < parts.length ? hash(parts.slice(0, depth).join('/'), 3) : '\xFF\xFF\xFF'
  return folder(1) + folder(2) + hash(name, 10)
}

function collectionAt(prefix) {
  const bytesOf = (name) => readFileSync(join(prefix, name))
  const recordOf = (type, name, begin = 0, end = undefined) =>
    decode(type, unseal(name, bytesOf(name).subarray(begin, end), begin))

  const fragmentsUnder = (refs) =>
    refs.flatMap((ref) => {
      const page = recordOf('CatalogPage', `pages/${ref.page.id}`)
      const fragments = [...page.fragments, ...fragmentsUnder(page.children)]
      assert.equal(ref.fragments, fragments.length)
      assert.ok(ref.first_key.endsWith(fragments[0].origin + fragments[0].id))
      return fragments
    })

  const blocksOf = ({ object, index_start }) => {
    const name = `layers/${object.id}`
    const blocks = recordOf('list<LayerBlock>', name, index_start)
    return blocks.map(({ start }, i) =>
      recordOf('map<map<optional<bytes>>>', name, start, blocks[i + 1]?.start ?? index_start),
    )
  }
  const filesIn = ({ layers, recent }) => {
    const files = {}
    for (const [key, named] of [...layers.flatMap(blocksOf), recent].flatMap(Object.entries)) {
      for (const name of Object.keys(named)) assert.equal(key, fileKey(name), name)
      Object.assign(files, named)
    }
    return Object.entries(files).filter(([, content]) => content !== null)
  }
  return { bytesOf, recordOf, fragmentsUnder, filesIn }
}

async function newCollection() {
  const prefix = join(temporaryFolder(), 'collection')
  const files = writeFolder({ large: 'x'.repeat(20_000), small: 'y' })
  for (const [id, tenant] of ['acme', 'acme', 'zenith'].entries()) {
    const input = toNdjson([0, 1].map((n) => ({ id: 2 * id + n, at: `2031-03-0${id + 1}` })))
    const flags = ['--tenant', tenant, '--label', 'env=test', '--time-field', 'at']
    await packseek(['add', prefix, '-', ...flags], { input })
  }
  for (const name of ['a/b/c/large', 'a/large', 'small'])
    await packseek(['aux', 'put', prefix, name, join(files, name.split('/').at(-1))])
  await packseek(['compact', prefix])
  await packseek(['delete', prefix, '--where', 'id == 5'])
  return prefix
}

for (const [name, make] of Object.entries({
  'the sample of version 1': () => join(root, 'tests/samples/v1/collection'),
  'a new collection': newCollection,
})) {
  test(`${name} is as the format's page says`, async () => {
    const prefix = await make()
    const printed = async (...words) =>
      (await packseek([...words, prefix])).stdout.trimEnd().split('\n').map(JSON.parse)
    const { bytesOf, recordOf, fragmentsUnder, filesIn } = collectionAt(prefix)

    const [info] = await printed('inspect')
    const manifest = recordOf('Manifest', `manifests/${String(info.version).padStart(20, '0')}`)
    assert.equal(manifest.commit.version, info.version)
    assert.deepEqual(
      manifest.fields.map(({ name, type }) => [name, type]),
      info.fields.map(({ name, type }) => [name, type]),
    )
    assert.equal(recordOf('Manifest', 'latest').settings.time_field, 'at')

    const fragments = fragmentsUnder(manifest.catalog)
    assert.deepEqual(
      fragments.map(({ id, tenant }) => [id, tenant]),
      (await printed('ls')).map(({ id, tenant }) => [id, tenant]),
    )
    assert.equal(
      fragments.reduce((sum, { rows, deleted_rows }) => sum + rows - deleted_rows, 0),
      info.rows,
    )
    for (const { id, split, deletes, bounds } of fragments) {
      const [splitName, folder] = [`splits/${split.id}.split`, newPath()]
      assert.equal(bytesOf(splitName).length, split.size)
      await packseek(['extract', join(prefix, splitName), 'packseek.fragment', '-o', folder])
      const sealed = readFileSync(join(folder, 'packseek.fragment'))
      const { fragment } = decode('FragmentRecord', unseal('packseek.fragment', sealed))
      assert.deepEqual([fragment.id, fragment.bounds], [id, bounds])
      const log = `deletes/${deletes.id}-${id}`
      if (deletes.id) assert.ok([12346, 12347].includes(unseal(log, bytesOf(log)).readUInt16LE()))
    }

    assert.deepEqual(
      filesIn(manifest.aux)
        .sort()
        .map(([name, content]) => ({ name, bytes: content.length })),
      await printed('aux', 'ls'),
    )
    const receipts = filesIn(manifest.receipts).map(([, record]) =>
      decode('LogEntry', Buffer.from(record, 'latin1')),
    )
    assert.ok(receipts.some(({ id }) => id === manifest.commit.id))
  })
}
