// Each file of scripts/release, installed outside the checkout as the README says.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { createServer } from 'node:tls'
import { bareDebian } from '../support/chroot.mjs'
import { root, run, temporaryFolder } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'
import { assertBuildsSameBytes } from '../support/same-bytes.mjs'

const release = join(root, 'build/release')
const rows = join(root, 'tests/samples/rows.ndjson')
const readme = readFileSync(join(root, 'README.md'), 'utf8')
const installLine = (start) => new RegExp(`^(?:sudo )?(${start} .*?) +#`, 'm').exec(readme)[1]

function folderWithRelease(folder = temporaryFolder()) {
  cpSync(release, folder, { recursive: true })
  cpSync(rows, join(folder, 'rows.ndjson'))
  return folder
}

/** `shell(command)` runs in `folder` and gives the output. */
async function assertBuildsAndSearches(folder, program, shell) {
  const host = await serve(folder)
  after(host.close)
  await shell(`${program} build rows.ndjson -o rows.split`)
  assert.equal(JSON.parse(await shell(`${program} search ${host.url}/rows.split owl`)).row, 2)
  assert.ok(host.takeTraffic().requests > 0)
}

const shellIn = (cwd, env) => async (command) =>
  (await run('sh', ['-c', command], { cwd, env })).stdout

async function unpackedBinary() {
  const cwd = folderWithRelease()
  await run('sh', ['-c', 'tar -xf packseek-*-linux-*.tar.gz --strip-components=1'], { cwd })
  return { cwd, binary: join(cwd, 'bin/packseek') }
}

test('SHA256SUMS covers the four files', async () => {
  const { stdout } = await run('sha256sum', ['--check', 'SHA256SUMS'], { cwd: release })
  assert.equal(stdout.match(/: OK$/gm).length, 4)
  assert.equal(readdirSync(release).length, 5)
})

test('the npm tarball', async () => {
  const cwd = folderWithRelease()
  await shellIn(cwd)(`echo {} >package.json && ${installLine('npm')}`)
  await assertBuildsAndSearches(cwd, 'npx --no packseek', shellIn(cwd))
  for (const file of ['NOTICE', 'LICENSE', 'README.md', 'docs/javascript.md'])
    assert.ok(existsSync(join(cwd, 'node_modules/packseek', file)), file)
})

for (const [name, start, prefix] of [
  ['archive', 'tar', '/usr/local'],
  ['.deb', 'apt', '/usr'],
]) {
  test(`the ${name}, on a bare Debian 13`, async () => {
    const debian = await bareDebian('trixie')
    const folder = folderWithRelease(join(debian.folder, 'tmp'))
    const shell = (command) => debian.shell(`cd /tmp; ${command}`)
    await shell(installLine(start))
    await assertBuildsAndSearches(folder, 'packseek', shell)
    for (const file of ['doc/packseek/NOTICE', 'doc/packseek/COPYING.libmicrohttpd'])
      assert.ok(existsSync(join(debian.folder, prefix, 'share', file)), file)
  })
}

test("the binary needs only libc, and none newer than Ubuntu 22.04's", async () => {
  const { stdout } = await run('objdump', ['-p', (await unpackedBinary()).binary])
  const needed = [...stdout.matchAll(/NEEDED +(\S+)/g)].map((match) => match[1])
  assert.deepEqual(
    needed.filter((name) => !/^(libm\.so|ld-linux)/.test(name)),
    ['libc.so.6'],
  )
  assert.ok(Math.max(...[...stdout.matchAll(/GLIBC_2\.(\d+)/g)].map((match) => match[1])) <= 35)
})

test('the binary builds the same bytes as the usual one', async () => {
  const { cwd, binary } = await unpackedBinary()
  await assertBuildsSameBytes(cwd, (words) => run(binary, words, { cwd }))
})

test("the binary speaks TLS, to those hosts alone that the system's certificates vouch for", async (t) => {
  const debian = await bareDebian('trixie')
  const cwd = folderWithRelease(join(debian.folder, 'tmp'))
  await shellIn(cwd)(`openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem \
    -subj /CN=test -addext subjectAltName=IP:127.0.0.1`)
  const host = await serve(cwd)
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => readFileSync(join(cwd, name)))
  const front = createServer({ key, cert }, (socket) => {
    const back = connect(new URL(host.url).port, '127.0.0.1')
    socket
      .on('error', () => {})
      .pipe(back.on('error', () => {}))
      .pipe(socket)
  })
  await once(front.listen(0, '127.0.0.1'), 'listening')
  t.after(() => (front.close(), host.close()))

  const shell = (command) => debian.shell(`cd /tmp; ${command}`)
  await shell(`${installLine('tar')}; packseek build rows.ndjson -o rows.split`)
  const search = `packseek search https://127.0.0.1:${front.address().port}/rows.split owl`
  assert.match(await shell(`! ${search} 2>&1`), /certificate/)
  assert.equal(JSON.parse(await shell(`SSL_CERT_FILE=cert.pem ${search}`)).row, 2)
  // Where Fedora has them, of which Debian's OpenSSL knows nothing.
  await shell('install -D cert.pem /etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem')
  assert.equal(JSON.parse(await shell(search)).row, 2)
})

test('the wheel gives packseek, and packseek-ray finds it without the PATH', async () => {
  const cwd = folderWithRelease()
  const shell = shellIn(cwd)
  await shell(`python3 -m venv env && env/bin/${installLine('pip')} --quiet`)
  await assertBuildsAndSearches(cwd, 'env/bin/packseek', shell)
  assert.ok(existsSync(join(cwd, 'env/share/doc/packseek/NOTICE')))

  await shell('RAY_ADDRESS=local env/bin/packseek-ray animals rows.ndjson')
  const host = await serve(cwd)
  after(host.close)
  const found = await shell(`env/bin/packseek search ${host.url}/animals/ --limit 0`)
  assert.equal(JSON.parse(found).count, 4)
})
