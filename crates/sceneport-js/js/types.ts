/** What goes into a call, and what comes out. */

import type { InfoOptions, OpenOptions, Options, Position } from './options.js';

/** A file in memory. Its name may have folders before `/`. */
export interface NamedFile {
  name: string;
  bytes: Uint8Array<ArrayBuffer>;
}

/** Content without a name. A `File` is a `Blob` that has one. */
export type Bytes = Uint8Array | ArrayBuffer | Blob;

/** A file to read. Its format comes from its content; a name helps to tell STL and OBJ, and names a merged model. */
export type Source = Bytes | { name: string; bytes: Bytes };

/** The WebAssembly module: its address, a response with it, its bytes, or the module compiled. */
export type ModuleSource = URL | string | Response | Uint8Array | ArrayBuffer | WebAssembly.Module;

/** A later version may add formats. */
export type Format =
  | 'glb'
  | 'gltf'
  | 'brz'
  | 'fragments'
  | 'brlcad'
  | 'asc'
  | 'stl'
  | 'obj'
  | '3dtiles'
  | 'ifc'
  | 'ifc-zip';

/** A format that an entry has. */
export interface FormatInfo {
  format: Format;
  /** Its name for people, such as `BRL-CAD`. */
  name: string;
  /** Without the dot, the usual one first. */
  extensions: string[];
  reads: boolean;
  writes: boolean;
}

/** How far one stage of the work has come. */
export interface Progress {
  /** What is being done, for people to read: `meshing regions`. */
  stage: string;
  done: number;
  /** The steps of this stage in all, or 0 if that is not known. */
  total: number;
}

/** One thing that happened on the way, with the places where it did. */
export interface ReportEntry {
  /** The stable name by which programs know it. */
  code: string;
  kind: 'dropped' | 'approximated' | 'repaired' | 'warning' | 'note';
  /** What it happened to, such as `geometry` or `property`. */
  aspect: string;
  message: string;
  /** The first 1,000, as the source names them. */
  places: string[];
  count: number;
}

/** What was written. */
export interface Summary {
  /** The main file first. */
  files: [NamedFile, ...NamedFile[]];
  /** The format that was written. */
  format: Format;
  /** How the output came from the input. */
  treatment: 'copied' | 'repaired' | 'rebuilt' | 'edited';
  /** Null if the file did not pass through a scene. */
  nodes: number | null;
  /** Counting every instance, or null likewise. */
  triangles: number | null;
  /** What was dropped, approximated or repaired on the way. */
  report: ReportEntry[];
}

/** In metres. */
export interface Measures {
  triangles: number;
  lines: number;
  points: number;
  area: number;
  volume: number;
  bounds: { min: Position; max: Position } | null;
}

/** Where a model's origin lies in the world. */
export interface Place {
  /** Easting, northing and height on its map. */
  map: [number, number, number] | null;
  /** In degrees and metres, on WGS84. */
  globe: { longitude: number; latitude: number; altitude: number } | null;
  /** The compass bearing of its −Z axis, in degrees. */
  heading: number | null;
}

/** An overview of a file. */
export interface Info {
  format: Format;
  /** The version of that format. */
  version: string;
  bytes: number;
  title: string | null;
  /** The unit in which lengths are stored, or shown by the format's own tools. */
  units: string;
  /** How many it has of each of its format's own things, such as `items` or `regions`. */
  counts: Record<string, number>;
  /** How many nodes there are of each category; for BRL-CAD, objects of each kind. */
  categories: Record<string, number>;
  /** The objects of a BRL-CAD database that nothing refers to. */
  tops: string[];
  /** Null if the file was not meshed. */
  measures: Measures | null;
  /** The name of its map, such as `EPSG:25832`. */
  crs: string | null;
  place: Place | null;
  /** What reading had to leave out or tolerate. */
  report: ReportEntry[];
}

/** A broken rule of a file's format. */
export interface Violation {
  severity: 'warning' | 'error';
  rule: string;
  /** Where it is broken, in the format's own terms. */
  place: string;
  message: string;
  remedy: string;
}

/** The functions of `sceneport`, and of `sceneport/light`. Each fails with a `SceneportError`. */
export interface Entry {
  /** Loads the WebAssembly module now, or from another place. Without this, the first call loads it. */
  init(module?: ModuleSource): Promise<void>;
  /** Converts a file of any format to the one that the extension of `target`, a file name, says. */
  convert(source: Source, target: string, options?: Options): Promise<Summary>;
  /** Writes the selection in the source's own terms, so that ids, solids and unknown content stay. */
  extract(source: Source, target: string, options?: Options): Promise<Summary>;
  /** Joins models into one, each under a root that is named after its file, lined up by their places. */
  merge(sources: Iterable<Source>, target: string, options?: Options): Promise<Summary>;
  /** An overview of a file. */
  info(source: Source, options?: InfoOptions): Promise<Info>;
  /** Every rule of its format that a file breaks. */
  validate(source: Source, options?: OpenOptions): Promise<Violation[]>;
  /** The formats that this entry has. */
  formats(): Promise<FormatInfo[]>;
}
