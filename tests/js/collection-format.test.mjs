// Reads and writes collections with nothing but docs/collection-format.md, whose tables are the schema.
import assert from 'node:assert/strict'
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { decompress } from 'fzstd'
import { packseek, root, temporaryFolder, toNdjson } from '../support/cli.mjs'
import { littleEndian64, newPath, writeFolder } from '../support/packs.mjs'
import { recordsOf } from '../support/writers.mjs'

const page = readFileSync(join(root, 'docs/collection-format.md'), 'utf8')
const structs = Object.fromEntries(
  page
    .split('\n### ')
    .slice(1)
    .map((section) => [
      section.slice(0, section.indexOf('\n')),
      [...section.matchAll(/^\| (\d+)(, skippable)? \| `(\w+)` \| `(.+?)` \|(.*)/gm)].map(
        ([, tag, skippable, name, type, meaning]) => ({
          tag: Number(tag),
          isSkippable: Boolean(skippable),
          name,
          type,
          since: meaning.includes('Since version 2') ? 2 : 1,
        }),
      ),
    ]),
)

const mark = Buffer.from([0x80, 0])
const versionOf = (record) => (record.subarray(0, 2).equals(mark) ? 2 : 1)
const partsOf = (type) => type.match(/^(\w+)(?:<(.+)>)?$/).slice(1)
const isNumber = (type) => ['number', 'bool'].includes(type)
const isString = (type) => ['text', 'bytes', 'ulid'].includes(type)
const isSized = (type) => !isNumber(type) && !isString(type)
const charsetOf = (type) => (type === 'bytes' ? 'latin1' : 'utf8')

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

const leb = (n) => (n < 128 ? [n] : [128 + (n % 128), ...leb(Math.floor(n / 128))])

const checksumOf = (name, offset, bytes) =>
  crc32c(Buffer.concat([Buffer.from(name), littleEndian64([offset]), bytes]))

function unseal(name, sealed, offset = 0) {
  const checksum = checksumOf(name, offset, sealed.subarray(0, -4))
  assert.equal(sealed.readUInt32LE(sealed.length - 4), checksum, name)
  const { take, leb, left } = reader(sealed)
  const [magic, version] = [take(6).toString(), take(2).readUInt16LE()]
  assert.deepEqual([magic, leb(), leb()], ['PSCOLL', 0, 0])
  const plain = Buffer.from(decompress(take(leb())))
  assert.equal(left(), 4)
  if (!name.startsWith('deletes/')) assert.equal(versionOf(plain), version, name)
  return plain
}

/** Its zstd frame is one raw block. */
function seal(name, plain, version = 2) {
  const frame = Buffer.concat([Buffer.from('28b52ffda0', 'hex'), Buffer.alloc(7), plain])
  frame.writeUInt32LE(plain.length, 5)
  frame.writeUIntLE(plain.length * 8 + 1, 9, 3)
  const head = [...Buffer.from('PSCOLL'), version, 0, 0, 0, ...leb(frame.length)]
  const sealed = Buffer.concat([Buffer.from(head), frame, Buffer.alloc(4)])
  sealed.writeUInt32LE(checksumOf(name, 0, sealed.subarray(0, -4)), sealed.length - 4)
  return sealed
}

/**
 * Takes either version, and checks that `encode` gives the same bytes. Values of the type `bytes`
 * become strings with a character for each byte, and maps become lists of entries.
 */
function decode(type, record) {
  const version = versionOf(record)
  const whole = reader(record.subarray(version === 2 ? mark.length : 0))
  const strings = Array.from({ length: whole.leb() }, () => whole.take(whole.leb()))
  const blank = (type) =>
    isSized(type) ? read(type, reader(Buffer.from([0]))) : isNumber(type) ? 0 : ''

  function read(type, outside) {
    if (isNumber(type)) return outside.leb()
    if (isString(type)) return strings[outside.leb()].toString(charsetOf(type))
    const inside = version === 1 ? outside : reader(outside.take(outside.leb()))
    const many = (one) => {
      if (version === 1) return Array.from({ length: inside.leb() }, one)
      const items = []
      while (inside.left() > 0) items.push(one())
      return items
    }
    const [outer, inner] = partsOf(type)
    if (outer === 'list') return many(() => read(inner, inside))
    if (outer === 'map') return many(() => [read('bytes', inside), read(inner, inside)])
    if (outer === 'optional') return many(() => read(inner, inside))[0] ?? null

    const value = {}
    for (const { name, type, since } of structs[outer])
      value[name] = version === 1 && since === 1 ? read(type, inside) : blank(type)
    while (version === 2 && inside.left() > 0) {
      const tag = inside.leb() >> 2
      const { name, type } = structs[outer].find((member) => member.tag === tag)
      value[name] = read(type, inside)
    }
    return value
  }
  const value = read(type, whole)
  assert.deepEqual(encode(type, value, version), record, `the bytes of a ${type}`)
  return value
}

/** A struct's `unknown` are further members, as in `structs` but each with its `value`. */
function encode(type, value, version = 2) {
  const strings = []
  function write(type, value) {
    if (isNumber(type)) return leb(value)
    if (isString(type)) {
      const text = Buffer.from(value, charsetOf(type)).toString('latin1')
      if (!strings.includes(text)) strings.push(text)
      return leb(strings.indexOf(text))
    }
    const content = writeContent(...partsOf(type), value)
    return version === 1 ? content : [...leb(content.length), ...content]
  }

  function writeContent(outer, inner, value) {
    const many = (items, one) => [
      ...(version === 1 ? leb(items.length) : []),
      ...items.flatMap(one),
    ]
    if (outer === 'list') return many(value, (item) => write(inner, item))
    if (outer === 'optional') return many(value === null ? [] : [value], (one) => write(inner, one))
    if (outer === 'map')
      return many(value, ([key, item]) => [...write('bytes', key), ...write(inner, item)])

    const members = structs[outer].map((member) => ({ ...member, value: value[member.name] }))
    if (version === 1)
      return members.flatMap(({ since, type, value }) => (since === 1 ? write(type, value) : []))
    return [...members, ...(value.unknown ?? [])].flatMap(({ tag, isSkippable, type, value }) => {
      if (value === 0 || value === '') return []
      const bytes = write(type, value)
      if (isSized(type) && bytes[0] === 0) return []
      return [...leb(4 * tag + (isSkippable ? 2 : 0) + (isSized(type) ? 1 : 0)), ...bytes]
    })
  }
  const body = write(type, value)
  const list = strings.flatMap((text) => [...leb(text.length), ...Buffer.from(text, 'latin1')])
  return Buffer.from([...(version === 2 ? mark : []), ...leb(strings.length), ...list, ...body])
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
      const sum = (part) => fragments.reduce((total, fragment) => total + part(fragment), 0)
      assert.deepEqual(ref.totals, {
        fragments: fragments.length,
        rows: sum(({ rows, deleted_rows }) => rows - deleted_rows),
        bytes: sum(({ split }) => split.size),
      })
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
    for (const [key, named] of [...layers.flatMap(blocksOf), recent].flat()) {
      for (const [name] of named) assert.equal(key, fileKey(name), name)
      Object.assign(files, Object.fromEntries(named))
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

function copyOfSample(version) {
  const prefix = join(temporaryFolder(), 'collection')
  cpSync(join(root, `tests/samples/v${version}/collection`), prefix, { recursive: true })
  return prefix
}

const idsIn = async (prefix) =>
  recordsOf(await packseek(['search', prefix, '--sort', 'id'])).map(({ doc }) => doc.id)
const addRow = (prefix, id, ...flags) =>
  packseek(['add', prefix, '-', ...flags], { input: toNdjson([{ id, at: '2024-05-09' }]) })
const lastManifestOf = (prefix) =>
  `manifests/${readdirSync(join(prefix, 'manifests')).sort().at(-1)}`
const contentOf = (prefix) =>
  readdirSync(prefix, { recursive: true })
    .filter((name) => statSync(join(prefix, name)).isFile())
    .sort()
    .map((name) => [name, readFileSync(join(prefix, name))])

async function mixedCollection() {
  const prefix = copyOfSample(1)
  await addRow(prefix, 5, '--tenant', 'new')
  return prefix
}

for (const [name, make] of Object.entries({
  'the sample of version 1': () => join(root, 'tests/samples/v1/collection'),
  'the sample of version 2': () => join(root, 'tests/samples/v2/collection'),
  'a collection of both versions': mixedCollection,
  'a new collection': newCollection,
})) {
  test(`${name} is as the format's page says`, async () => {
    const prefix = await make()
    const printed = async (...words) => recordsOf(await packseek([...words, prefix]))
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

test("the page's example is as the page says", () => {
  const entry = { version: 3, time: 1000, id: '', operation: 'add', key: '' }
  for (const version of [1, 2]) {
    const [, cells] = page.match(new RegExp(`^\\| Version ${version} (\\|[ |\`0-9A-F]+)$`, 'm'))
    const bytes = Buffer.from(cells.replace(/\W/g, ''), 'hex')
    assert.equal(versionOf(bytes), version)
    assert.deepEqual(decode('LogEntry', bytes), { ...entry, rows_added: 2, rows_deleted: 0 })
  }
})

for (const version of [1, 2]) {
  test(`the sample job of version ${version} is as the format's page says`, () => {
    const store = join(root, `tests/samples/v${version}`)
    const [id] = readdirSync(join(store, 'jobs/open'))
    const job = collectionAt(store).recordOf('JobRecord', `jobs/open/${id}`)
    assert.deepEqual([job.id, job.upload_parts, job.inputs.length, job.ended], [id, 1, 1, 0])
  })

  test(`the sample of version ${version} is added to, compacted, collected and repaired`, async () => {
    const prefix = copyOfSample(version)
    const files = await packseek(['aux', 'ls', prefix])
    const check = async (ids) => {
      await packseek(['verify', prefix])
      assert.deepEqual(await idsIn(prefix), ids)
      assert.deepEqual(await packseek(['aux', 'ls', prefix]), files)
      // The receipt of this key was written with the sample.
      assert.equal(recordsOf(await addRow(prefix, 9, '--id', 'first'))[0].status, 'duplicate')
    }
    await check([1, 3, 4])
    await packseek(['retain', prefix, 'forever'])
    await addRow(prefix, 5)
    await packseek(['delete', prefix, '--where', 'id == 4'])
    await check([1, 3, 5])

    // The catalog comes back from the records in the splits, whichever their versions.
    rmSync(join(prefix, 'pages'), { recursive: true })
    await assert.rejects(idsIn(prefix))
    await packseek(['repair', prefix])
    await check([1, 3, 5])

    const splits = readdirSync(join(prefix, 'splits')).length
    await packseek(['compact', prefix, '--full'])
    await packseek(['gc', prefix, '--grace', '0'])
    assert.ok(readdirSync(join(prefix, 'splits')).length < splits)
    await check([1, 3, 5])
  })

  test(`the sample of version ${version} is repaired from its splits alone`, async () => {
    const prefix = copyOfSample(version)
    for (const lost of ['latest', 'manifests', 'floors', 'pages', 'layers'])
      rmSync(join(prefix, lost), { recursive: true })
    await packseek(['repair', prefix])
    assert.deepEqual(await idsIn(prefix), [1, 3, 4])
  })
}

test('a dead letter of either version is committed', async () => {
  for (const version of [1, 2]) {
    const prefix = copyOfSample(1)
    const splitsOf = () => readdirSync(join(prefix, 'splits'))
    const before = splitsOf()
    await packseek(['stage', prefix, '-'], { input: toNdjson([{ id: 7, at: '2024-05-09' }]) })
    const name = splitsOf().find((split) => !before.includes(split))
    const [split, folder] = [readFileSync(join(prefix, 'splits', name)), newPath()]
    await packseek(['extract', join(prefix, 'splits', name), 'packseek.fragment', '-o', folder])
    const sealed = readFileSync(join(folder, 'packseek.fragment'))
    const record = decode('FragmentRecord', unseal('packseek.fragment', sealed))
    record.fragment.split = { id: name.replace('.split', ''), size: split.length }

    const letter = { record, replace_by: '', aux: [['note', 'late']], parts: [] }
    const path = `dead-letters/${record.fragment.id}`
    mkdirSync(join(prefix, 'dead-letters'))
    writeFileSync(join(prefix, path), seal(path, encode('DeadLetter', letter, version), version))
    await packseek(['recover', prefix])
    assert.deepEqual(await idsIn(prefix), [1, 3, 4, 7])
    assert.equal((await packseek(['aux', 'get', prefix, 'note'])).stdout, 'late')
  }
})

/** A copy of the sample whose latest manifest is `rewrite(manifest)`, as a record. */
function withManifest(rewrite, version = 2) {
  const prefix = copyOfSample(2)
  const last = lastManifestOf(prefix)
  const record = rewrite(collectionAt(prefix).recordOf('Manifest', last))
  for (const name of [last, 'latest'])
    writeFileSync(join(prefix, name), seal(name, record, version))
  return prefix
}

async function assertNothingWrites(prefix, message) {
  const before = contentOf(prefix)
  await assert.rejects(addRow(prefix, 5), message)
  for (const [command, ...flags] of [
    ['delete', '--where', 'id == 1'],
    ['retain', '1d'],
    ['compact', '--full'],
    ['gc', '--grace', '0'],
    ['repair'],
  ])
    await assert.rejects(packseek([command, prefix, ...flags]), message, command)
  // An upload that is never committed is only garbage.
  const names = new Set(before.map(([name]) => name))
  const isKept = ([name]) => names.has(name) || !name.startsWith('splits/')
  assert.deepEqual(contentOf(prefix).filter(isKept), before)
}

test('unknown members that are skippable are passed over, and dropped by the next commit', async () => {
  const unknown = [
    { type: 'number', value: 2 ** 40 },
    { type: 'text', value: 'only here' },
    { type: 'list<ObjectRef>', value: [{ id: 'no ULID', size: 300 }] },
  ].map((member, i) => ({ ...member, tag: 100 + i, isSkippable: true }))
  const prefix = withManifest((manifest) => {
    for (const struct of [manifest, manifest.commit, ...manifest.fields, manifest.catalog[0].page])
      struct.unknown = unknown
    return encode('Manifest', manifest)
  })
  assert.deepEqual(await idsIn(prefix), [1, 3, 4])
  await addRow(prefix, 5)
  assert.deepEqual(await idsIn(prefix), [1, 3, 4, 5])
  assert.ok(!unseal('latest', readFileSync(join(prefix, 'latest'))).includes('only here'))
})

test('an unknown member that is not skippable stops readers, writers and repair', async () => {
  const prefix = withManifest((manifest) => {
    manifest.fields[1].unknown = [{ tag: 77, type: 'number', value: 1 }]
    return encode('Manifest', manifest)
  })
  const message = /a newer packseek's record, with a member of tag 77, is not supported/
  await assert.rejects(idsIn(prefix), message)
  await assertNothingWrites(prefix, message)
})

test('a page with an unknown member is not taken for a lost one', async () => {
  const prefix = withManifest((manifest) => encode('Manifest', manifest))
  const { recordOf } = collectionAt(prefix)
  const manifest = recordOf('Manifest', 'latest')
  const name = `pages/${manifest.catalog[0].page.id}`
  const catalogPage = recordOf('CatalogPage', name)
  catalogPage.fragments[0].unknown = [{ tag: 50, type: 'text', value: 'new' }]
  const sealed = seal(name, encode('CatalogPage', catalogPage))
  writeFileSync(join(prefix, name), sealed)
  manifest.catalog[0].page.size = sealed.length
  for (const each of [lastManifestOf(prefix), 'latest'])
    writeFileSync(join(prefix, each), seal(each, encode('Manifest', manifest)))

  const before = contentOf(prefix)
  for (const command of ['search', 'repair'])
    await assert.rejects(packseek([command, prefix]), new RegExp(`${name}: .* of tag 50`))
  assert.deepEqual(contentOf(prefix), before)
})

test('a higher writer level lets a collection be searched, but not changed', async () => {
  const prefix = withManifest((manifest) => encode('Manifest', { ...manifest, writer_level: 1 }))
  assert.deepEqual(await idsIn(prefix), [1, 3, 4])
  await packseek(['verify', prefix])
  await assertNothingWrites(prefix, /of writer level 1, is not supported/)
})

test('a seal of a later version is refused by its number', async () => {
  const prefix = withManifest((manifest) => encode('Manifest', manifest), 3)
  await assert.rejects(idsIn(prefix), /collection format 3 is not supported/)
  await assertNothingWrites(prefix, /collection format 3 is not supported/)
})

test('a record that is damaged under a good checksum is named, and repaired', async () => {
  for (const damage of [
    (manifest) => encode('Manifest', manifest).subarray(0, -1),
    (manifest) => Buffer.concat([encode('Manifest', manifest), Buffer.from([0])]),
    (manifest) =>
      encode('Manifest', { ...manifest, unknown: [{ tag: 3, type: 'number', value: 1 }] }),
  ]) {
    const prefix = withManifest(damage)
    await assert.rejects(idsIn(prefix), /(latest|manifests\/\d+): damaged index: it cannot be read/)
    await packseek(['repair', prefix])
    assert.deepEqual(await idsIn(prefix), [1, 3, 4])
  }
})
