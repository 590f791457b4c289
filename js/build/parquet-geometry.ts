// Spells the shapes of GeoParquet, and of Parquet's own geometry types, as GeoJSON.
import { type FileMetaData, parquetSchema } from 'hyparquet'
import { orNull, type Speller, spellAny } from './parquet-values.js'

/** GeoParquet names these encodings of GeoArrow's in lower case. */
const TYPES = ['Point', 'LineString', 'Polygon', 'MultiPoint', 'MultiLineString', 'MultiPolygon']

interface Geometry {
  type: string
  coordinates?: unknown[]
  geometries?: Geometry[]
}

/** An empty point is stored as one at NaN. */
const isNowhere = (position: unknown): boolean =>
  Array.isArray(position) && Number.isNaN(position[0])

function withEmptyPoints({ type, coordinates = [], geometries }: Geometry): Geometry {
  if (geometries) return { type, geometries: geometries.map(withEmptyPoints) }
  return {
    type,
    coordinates: isNowhere(coordinates) ? [] : coordinates.filter((item) => !isNowhere(item)),
  }
}

const spellGeometry = (geometry: Geometry): string => spellAny(withEmptyPoints(geometry))

function coordinatesOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value.map(coordinatesOf)
  const { x, y, z } = value as Partial<Record<string, number>>
  return z === undefined ? [x, y] : [x, y, z]
}

/** By the names of the columns that hold shapes. */
export function geometrySpellers(metadata: FileMetaData): Map<string, Speller> {
  const geo = metadata.key_value_metadata?.find(({ key }) => key === 'geo')?.value ?? '{}'
  const { columns } = JSON.parse(geo) as { columns?: Partial<Record<string, { encoding: string }>> }
  const spellers = new Map<string, Speller>()
  for (const { element } of parquetSchema(metadata).children) {
    const { name, logical_type: logical } = element
    const type = TYPES.find((known) => known.toLowerCase() === columns?.[name]?.encoding)
    if (type) {
      const spell = (value: unknown) => spellGeometry({ type, coordinates: coordinatesOf(value) })
      spellers.set(name, orNull(spell))
    } else if (logical?.type === 'GEOMETRY' || logical?.type === 'GEOGRAPHY') {
      // hyparquet gives GeoParquet's columns of WKB these types too, and decodes them.
      spellers.set(name, orNull(spellGeometry))
    }
  }
  return spellers
}

/** Declares fields as geometries in a build's options, unless those are of a pack or declare them. */
export function withGeometries(message: string, names: string[]): string {
  const options = JSON.parse(message) as { field?: string; schema?: string }
  const { field, schema = '{"fields":{}}' } = options
  const { fields } = JSON.parse(schema) as { fields?: object }
  if (field || !fields) return message
  const members = names
    .filter((name) => !Object.hasOwn(fields, name))
    .map((name) => `${JSON.stringify(name)}:"geometry"`)
  if (Object.keys(fields).length > 0) members.push('')
  // It is changed as text, so that errors still give the lines of its file.
  const amended = schema.replace(/"fields"\s*:\s*\{/, (start) => start + members.join(','))
  return JSON.stringify({ ...options, schema: amended })
}
