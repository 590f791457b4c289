// Uses each of the package's modules, its workers and its signer. EXPECTED in project.mjs is the result.
import { build, open, PackseekError } from 'packseek'

/** `store` is the URL of a host that has bucket/rows.split. */
export async function exercise(store, options = {}) {
  const birds = [
    { name: 'Barn owl', wingspan: 90 },
    { name: 'Eagle owl', wingspan: 170 },
    { name: 'Red kite', wingspan: 185 },
  ]
  const s3 = { endpoint: store, accessKeyId: 'id', secretAccessKey: 'secret' }
  const remote = await open(`${store}/bucket/rows.split`, options)
  const signed = await open('s3://bucket/rows.split', { ...options, s3 })
  const built = await open(await build(birds, { ...options, text: ['name'] }), options)
  const names = async (index, request) =>
    (await index.search(request)).hits.map(({ doc }) => doc.name)
  try {
    return {
      remote: await names(remote, { text: 'night' }),
      signed: await names(signed, { where: 'tame == true' }),
      built: await names(built, { text: 'owl', where: 'wingspan > 100' }),
      fullModule: await names(built, { where: 'wingspan % 2 == 1' }),
      error: await built.search({ where: '(' }).catch((e) => e instanceof PackseekError && e.code),
    }
  } finally {
    for (const index of [remote, signed, built]) index.close()
  }
}

/** As JSON, even if it fails. */
export const outcome = (store, options) =>
  exercise(store, options).then(JSON.stringify, ({ name, code, message }) =>
    JSON.stringify({ name, code, message }),
  )
