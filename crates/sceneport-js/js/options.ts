/** The options, which are the command line's flags in camelCase. */

import type { Progress, Source } from './types.js';

/** Metres, or text with a unit, such as `'0.5mm'`. The units are mm, cm, m, km, in and ft. */
export type Length = number | string;

/** One text, or several. An empty list is refused where it would select everything. */
export type Texts = string | readonly string[];

/** Metres, with Y up. */
export type Position = readonly [x: number, y: number, z: number];

/** Caps on the work and memory that one file may demand. */
export interface Limits {
  /** Bytes of inflated, decoded or external data. */
  maxBytes?: number;
  /** Objects, entities, items, rows or values. */
  maxItems?: number;
  /** Levels of a hierarchy. */
  maxDepth?: number;
  /** Instances after shared subtrees are expanded. */
  maxInstances?: number;
  maxTriangles?: number;
}

/** What every call that opens a file takes. */
export interface OpenOptions {
  /** The files that the input names, such as a `.bin`, a `.mtl` or textures. Each needs its name. */
  files?: Iterable<Source>;
  /** Told of each step. What it throws stops the work, and is thrown by the call. */
  onProgress?: (progress: Progress) => void;
  /** Start from the tight limits that are meant for files from strangers. */
  untrusted?: boolean;
  /** Limits in place of those. */
  limits?: Limits;
}

/** What is taken from a model, and where it is put. */
export interface ReadOptions extends OpenOptions {
  /** How finely curved shapes are meshed. */
  quality?: 'draft' | 'normal' | 'fine';
  /** The largest angle between facets, in degrees, in place of the preset's. */
  angle?: number;
  /** The largest gap between facet and surface. */
  chord?: Length;
  /** The same gap as a fraction of each shape's size. */
  relativeChord?: number;
  /** Include BRL-CAD's air regions. */
  air?: boolean;
  /** Include the regions that BRL-CAD never draws. */
  undrawn?: boolean;
  /** Make this many coarser levels of detail, up to 8. Not in `sceneport/light`. */
  lods?: number;
  /** Keep only this level of detail; 0 is the finest. */
  level?: number;
  /** The world position that becomes the origin, or `'world'` for world coordinates. */
  origin?: Position | 'world';
  /** The unit of a glTF, STL or OBJ input, such as `'mm'`. */
  units?: Length;
  /** The up axis of a glTF, STL or OBJ input, or of a BRZ input's transforms. */
  up?: 'y' | 'z';

  /** Take these objects of a BRL-CAD database, or the nodes of these names in other formats. */
  object?: Texts;
  /** Take the nodes with these GUIDs. */
  guid?: Texts;
  /** Take the nodes of these categories. */
  category?: Texts;
  /** Leave out these categories, but not what is inside them. */
  excludeCategory?: Texts;
  /** Take the elements of these IFC classes and their subtypes. */
  class?: Texts;
  /** Keep only what lies in one of these storeys, spaces, assemblies or groups. */
  within?: Texts;
  /** Keep only what passes all of these conditions, such as `'Width>900mm'`. */
  where?: Texts;

  /** Turn the model about the vertical through its origin, counter-clockwise, in degrees. */
  turn?: number;
  /** Then move it. */
  move?: Position;
  /** Where the model's origin stands on the globe, or `'site'` to go by its IFC site. */
  anchor?: readonly [longitude: number, latitude: number, height?: number] | 'site';
  /** The compass bearing of the model's −Z axis, in degrees. */
  heading?: number;
  /** The map that the coordinates are on, such as `'EPSG:25832'`. Not in `sceneport/light`. */
  crs?: string | number;
}

/** The options of `info`. */
export interface InfoOptions extends ReadOptions {
  /** Mesh a file whose format is slow at that, IFC or BRL-CAD, for its measures. */
  mesh?: boolean;
}

/** The options of a call that writes. */
export interface Options extends ReadOptions {
  /** The format to write, by name or extension, whatever the target's extension says. */
  to?: string;
  /** Fail with the kind `lossy` if anything would be dropped or approximated. */
  strict?: boolean;
  /** Mend a BRZ that is converted to BRZ, instead of copying its faults. */
  repair?: boolean;
  /** Round and compress glTF geometry. */
  compress?: boolean;
  /** Draw repeated glTF meshes as GPU instances. */
  instancing?: boolean;
  /** Write glTF for browsers: few draw calls, small, and every element pickable. */
  web?: boolean;
  /** Where the properties go, with `web` or in 3D Tiles. */
  properties?: 'all' | 'none' | 'sidecar';
  /** The up axis of an STL or OBJ output, or of a BRZ output's transforms. */
  outputUp?: 'y' | 'z';
  /** The unit of an STL or OBJ output. */
  outputUnits?: Length;
  /** Write an STL or OBJ file for each element or region. */
  split?: boolean;
  /** Write STL as text. */
  stlText?: boolean;
}
