/** The table of a GLB that was written with `web`, and its sidecar of properties. */

import type { GLTFParser } from 'three/addons/loaders/GLTFLoader.js';

/** By group, and then by name. */
export type Grouped<Value> = Record<string, Record<string, Value>>;

export interface ModelElement {
  guid: string;
  name: string;
  category: string;
  properties: Grouped<unknown>;
  units: Grouped<string>;
}

interface Column {
  values: number;
  stringOffsets: number;
}

interface Metadata {
  schema: { classes: Record<string, { properties: Record<string, { type: string; noData?: unknown }> }> };
  propertyTables: { class: string; properties: Record<string, Column> }[];
}

type Sidecar = Record<string, { properties?: Grouped<unknown>; sceneport?: { units?: Grouped<string> } }>;

export interface Elements {
  /** The row of the element that a row is, or is a part of. */
  ownerOf(row: number): number;
  at(row: number): ModelElement;
}

export async function readElements(parser: GLTFParser, sidecarBytes: Uint8Array | undefined): Promise<Elements> {
  const metadata = (parser.json as { extensions?: { EXT_structural_metadata?: Metadata } }).extensions?.EXT_structural_metadata;
  const table = metadata?.propertyTables[0];
  const view = (index: number): Promise<ArrayBuffer> => parser.getDependency('bufferView', index);
  // A name that starts with a byte order mark keeps it.
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

  /** A column that has no value in any row may be of another type, or missing. */
  function find(name: string, type: string): (Column & { none: unknown }) | undefined {
    const [column, definition] = [table?.properties[name], metadata?.schema.classes[table?.class ?? '']?.properties[name]];
    return column && definition?.type === type ? { ...column, none: definition.noData } : undefined;
  }

  async function texts(name: string): Promise<(row: number) => string> {
    const column = find(name, 'STRING');
    if (!column) return () => '';
    const [bytes, ends] = [await view(column.values), new Uint32Array(await view(column.stringOffsets))];
    return (row) => {
      const text = decoder.decode(bytes.slice(ends[row], ends[row + 1]));
      return text === column.none ? '' : text;
    };
  }

  const [guid, name, category, key] = await Promise.all([texts('guid'), texts('name'), texts('category'), texts('key')]);
  const parentColumn = find('parent', 'SCALAR');
  const parents = parentColumn ? new Int32Array(await view(parentColumn.values)) : [];
  let sidecar: Sidecar | undefined;

  return {
    ownerOf(row) {
      // A part shows the GUID of its element, or nothing at all.
      const isPart = (parent: number): boolean =>
        parent >= 0 && key(row) !== '' && guid(row) === guid(parent) && (guid(row) !== '' || name(row) === '');
      while (isPart(parents[row] ?? -1)) row = parents[row] ?? -1;
      return row;
    },
    at(row) {
      // It can be far larger than the geometry, so it waits for the first click.
      sidecar ??= sidecarBytes ? (JSON.parse(decoder.decode(sidecarBytes)) as Sidecar) : {};
      const found = sidecar[key(row) || guid(row)];
      const identity = { guid: guid(row), name: name(row), category: category(row) };
      return { ...identity, properties: found?.properties ?? {}, units: found?.sceneport?.units ?? {} };
    },
  };
}
