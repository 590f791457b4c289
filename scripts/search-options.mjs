// Writes a search's options, and the members of its result, into the marked regions of each file
// that lists them. The output is committed, so that a native build needs no Node.
//
// Usage: node scripts/search-options.mjs [--check]    to fail if a file is stale, and write nothing
//
// An entry of core/query/search_options.json has:
//   name        As in JSON and JavaScript. The member of SearchRequest is the same in snake case.
//   kind        A key of KINDS, below.
//   help        A phrase, for --help and every reference.
//   details     Optional sentences, for all but --help.
//   default     Unless it is the kind's own. With null there is none.
//   hosts       Unless all of HOSTS take it. Without "cpp" it has no member, and its host reads it.
//   flag        With the form of its value, for "cli". A name without dashes is an operand.
//   flagHelp    Where `help` does not suit the flag.
//   typescript  A narrower type than the kind's.
//
// Callers' designated initializers depend on the order of the members, so a new entry goes last.
//
// An entry of core/query/search_result.json has:
//   name        As in JSON. tests/js/search-options.test.mjs holds the engine's output to these.
//   help        Sentences, without the last full stop.
//   typescript  Its type.
//   schema      Its OpenAPI schema, unless the server never gives it.
//   presence    Unless it is optional: "always", "byDefault" or "inServer", where it always is.
import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import * as prettier from 'prettier'

const TABLE = 'core/query/search_options.json'
const RESULT_TABLE = 'core/query/search_result.json'
const KEYS = 'name kind help details default hosts flag flagHelp typescript'.split(' ')
const HOSTS = { cpp: 'C++', js: 'JavaScript', cli: 'the command line', server: 'the server' }
const WIDTH = 100

const NUMBER = {
  cpp: 'uint64_t',
  ts: 'number',
  schema: { type: 'integer', minimum: 0 },
  default: 0,
}
const STRINGS = {
  cpp: 'std::vector<std::string>',
  ts: 'readonly string[]',
  schema: { allOf: [{ $ref: '#/components/schemas/Names' }] },
  repeats: true,
}

/** The types of each kind. OptionKind, in core/query/search_options.h, says what they mean. */
const KINDS = {
  string: { cpp: 'std::string', ts: 'string', schema: { type: 'string' } },
  bool: { cpp: 'bool', ts: 'boolean', schema: { type: 'boolean' }, default: false },
  count: NUMBER,
  duration: NUMBER,
  size: NUMBER,
  strings: STRINGS,
  stringOrStrings: { ...STRINGS, ts: `string | ${STRINGS.ts}` },
  optionalStrings: { ...STRINGS, cpp: `std::optional<${STRINGS.cpp}>` },
  widths: {
    cpp: 'std::map<std::string, std::string>',
    ts: 'Record<string, number | string>',
    schema: { type: 'object', example: { price: 10, time: '1d' } },
    repeats: true,
  },
  parameters: { cpp: 'Parameters', ts: 'Record<string, unknown>', schema: { type: 'object' } },
  rows: {
    cpp: 'std::optional<std::vector<uint32_t>>',
    ts: 'readonly number[] | Uint32Array',
    repeats: true,
  },
  rowFormat: { cpp: 'bool', ts: "'array' | 'roaring'", default: false },
  // These two never pass through JSON.
  signal: { ts: 'AbortSignal' },
  predicate: { cpp: 'std::function<bool()>' },
}

const pathOf = (file) => fileURLToPath(new URL(`../${file}`, import.meta.url))
const quote = JSON.stringify

/** Checks an entry of the table, and fills in what it leaves out. */
function complete(entry) {
  const { name, help, details, hosts = Object.keys(HOSTS) } = entry
  const kind = KINDS[entry.kind]
  const takes = (host) => hosts.includes(host)
  const expect = (holds, fault) => assert(holds, `${TABLE}: ${name}: ${fault}`)
  for (const key of Object.keys(entry)) expect(KEYS.includes(key), `unknown key "${key}"`)
  for (const host of hosts) expect(host in HOSTS, `unknown host "${host}"`)
  expect(kind, `unknown kind "${entry.kind}"`)
  expect(help, 'it has no help')
  expect(takes('cli') === 'flag' in entry, 'the host "cli" and a flag go together')
  expect(!takes('cli') || (takes('cpp') && takes('js')), 'a flag needs the hosts "cpp" and "js"')
  for (const [host, type] of Object.entries({ cpp: kind.cpp, js: kind.ts, server: kind.schema }))
    expect(type || !takes(host), `its kind has no type for "${host}"`)

  const initial = 'default' in entry ? (entry.default ?? undefined) : kind.default
  const summary = initial ? `${help}; ${initial} by default` : help
  const [flag, value] = entry.flag?.split(' ') ?? []
  return {
    ...entry,
    types: { ...kind, ts: entry.typescript ?? kind.ts },
    hosts,
    initial,
    member: name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
    description: details ? `${summary}. ${details}` : `${summary}.`,
    flag,
    value,
    flagHelp: entry.flagHelp ?? summary.replaceAll('`', ''),
  }
}

const options = JSON.parse(readFileSync(pathOf(TABLE), 'utf8')).map(complete)
const { result, hit } = JSON.parse(readFileSync(pathOf(RESULT_TABLE), 'utf8'))
const takenBy = (...hosts) => options.filter((one) => hosts.some((h) => one.hosts.includes(h)))

/** Lines that start with `prefix`, broken between words. */
function wrap(prefix, text) {
  const line = new RegExp(`\\S.{0,${WIDTH - prefix.length - 1}}(?= |$)`, 'g')
  return text.match(line).map((words) => prefix + words)
}

const cppKind = ({ kind }) => `OptionKind::k${kind[0].toUpperCase()}${kind.slice(1)}`
const cppMember = ({ member }) => `&SearchRequest::${member}`
const unformatted = (lines) => ['    // clang-format off', ...lines, '    // clang-format on']

const requestMembers = () =>
  takenBy('cpp').flatMap(({ description, types, member, initial }) => [
    ...wrap('  // ', description),
    `  ${types.cpp} ${member}${initial === undefined ? '' : ` = ${quote(initial)}`};`,
  ])

const jsonOptions = () =>
  unformatted(
    takenBy('js', 'server')
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map((option) => {
        const hosts = Object.entries({ js: 'kJavaScriptHost', server: 'kServerHost' })
          .flatMap(([host, bit]) => (option.hosts.includes(host) ? [bit] : []))
          .join(' | ')
        const target = option.hosts.includes('cpp') ? [cppKind(option), cppMember(option)] : []
        return `    {${[quote(option.name), hosts, ...target].join(', ')}},`
      }),
  )

const nativeFlags = () =>
  unformatted(
    takenBy('cli').flatMap((option) => [
      `    {${quote(option.flag)}, ${quote(option.value ?? '')}, ${cppKind(option)}, ${cppMember(option)},`,
      `     ${quote(option.flagHelp)}},`,
    ]),
  )

const docComment = (text) =>
  `  /** ${text} */`.length <= WIDTH
    ? [`  /** ${text} */`]
    : ['  /**', ...wrap('   * ', text), '   */']

const typescriptOptions = () =>
  takenBy('js').flatMap(({ name, types, description }) => [
    ...docComment(description),
    `  ${name}?: ${types.ts} | undefined`,
  ])

const typescriptMembers = (members) =>
  members.flatMap(({ name, typescript, presence, help }) => [
    ...docComment(`${help}.`),
    `  ${name}${['always', 'byDefault'].includes(presence) ? '' : '?'}: ${typescript}`,
  ])

const npxFlags = () =>
  takenBy('cli')
    .filter(({ flag }) => flag.startsWith('--'))
    .map(({ name, kind, flag, value, types, flagHelp }) => {
      const entry = { option: name, kind, value, repeats: types.repeats, help: flagHelp }
      return `${quote(flag.slice(2))}: ${quote(entry)},`
    })

// JSON is YAML too. OpenAPI 3.0 ignores whatever stands beside a $ref.
const openApiProperty = (name, { $ref, ...schema }) => [
  `        ${name}:`,
  ...Object.entries($ref ? { $ref } : schema)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `          ${key}: ${quote(value)}`),
]

const openApiOptions = () =>
  takenBy('server').flatMap(({ name, types, initial, description }) =>
    openApiProperty(name, { description, ...types.schema, default: initial }),
  )

function openApiMembers(members) {
  const required = members.filter(({ presence }) => ['always', 'inServer'].includes(presence))
  return [
    `      required: [${required.map(({ name }) => name).join(', ')}]`,
    '      properties:',
    ...members.flatMap(({ name, schema, help }) =>
      schema ? openApiProperty(name, { description: `${help}.`, ...schema }) : [],
    ),
  ]
}

function documentedRow({ name, member, hosts, flag, value, types, description }) {
  const others = Object.keys(HOSTS).filter((host) => !hosts.includes(host))
  const named = (list) => list.map((host) => HOSTS[host]).join(' or ')
  const scope = hosts.length === 1 ? ` Only in ${named(hosts)}.` : ` Not in ${named(others)}.`
  return [
    `\`${String(hosts) === 'cpp' ? member : name}\``,
    flag ? `\`${value ? `${flag} ${value}` : flag}\`${types.repeats ? ', repeated' : ''}` : '',
    (description + (others.length > 0 ? scope : '')).replace(/\.$/, '').replaceAll('|', '\\|'),
  ]
}

// Without the blank lines, Markdown would take the markers for part of the table.
const markdownTable = (header, rows) => [
  '',
  ...[header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`),
  '',
]

const documentedMembers = (members) =>
  markdownTable(
    ['Member', 'Meaning'],
    members.map(({ name, help }) => [`\`${name}\``, help]),
  )

/** The lines of each file's regions, in their order. */
const REGIONS = {
  'include/packseek/search.h': [requestMembers()],
  'core/query/search_options.cc': [jsonOptions()],
  'native/cli/search_flags.cc': [nativeFlags()],
  'js/types.ts': [typescriptOptions(), typescriptMembers(hit), typescriptMembers(result)],
  'js/cli/search-flags.ts': [npxFlags()],
  'docs/openapi.yaml': [openApiOptions(), openApiMembers(result), openApiMembers(hit)],
  'docs/queries.md': [
    markdownTable(['Option', 'Flag', 'Meaning'], options.map(documentedRow)),
    documentedMembers(result),
    documentedMembers(hit),
  ],
}
const REGION = /(BEGIN generated by scripts\/search-options\.mjs.*\n)[^]*?(.*END generated)/g

for (const [file, regions] of Object.entries(REGIONS)) {
  const filepath = pathOf(file)
  const old = readFileSync(filepath, 'utf8')
  assert.equal(old.match(REGION)?.length, regions.length, `the marked regions of ${file}`)
  let text = old.replace(REGION, (_, begin, end) => `${begin}${regions.shift().join('\n')}\n${end}`)
  if (file.endsWith('.ts'))
    text = await prettier.format(text, { ...(await prettier.resolveConfig(filepath)), filepath })
  if (text === old) continue
  if (process.argv.includes('--check')) {
    console.error(`${file} is out of date; run node scripts/search-options.mjs`)
    process.exitCode = 1
  } else {
    writeFileSync(filepath, text)
  }
}
