/** Shows a model with three.js, and finds the element under a click. */

import * as THREE from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';

import { type Elements, type ModelElement, readElements } from './elements.js';
import { copyOf, rowAt } from './features.js';

/** From the front right, a little above, as `sceneport render` looks. */
const FIRST_VIEW = new THREE.Spherical(1, THREE.MathUtils.degToRad(65), THREE.MathUtils.degToRad(40));
/** A press that moves further is a drag. */
const CLICK_PIXELS = 4;
/** Full metal is black with nothing to mirror. */
const MAX_METALNESS = 0.3;
const GLOW = { color: '#0b84ff', opacity: 0.7, transparent: true, side: THREE.DoubleSide, polygonOffset: true, polygonOffsetFactor: -1 };

export interface Model {
  object: THREE.Object3D;
  elements: Elements;
}

export async function readModel(glb: Uint8Array<ArrayBuffer>, sidecar: Uint8Array | undefined): Promise<Model> {
  const { scene, parser } = await new GLTFLoader().setMeshoptDecoder(MeshoptDecoder).parseAsync(glb.buffer, '');
  // A file of no nodes has no scene.
  const object = scene ?? new THREE.Group();
  object.traverse((part) => {
    const { material } = part as Partial<THREE.Mesh>;
    if (material instanceof THREE.MeshStandardMaterial) material.metalness = Math.min(material.metalness, MAX_METALNESS);
  });
  return { object, elements: await readElements(parser, sidecar) };
}

export class Viewer {
  readonly #renderer: THREE.WebGLRenderer;
  readonly #scene = new THREE.Scene();
  readonly #camera = new THREE.PerspectiveCamera(35);
  readonly #controls: OrbitControls;
  readonly #selection = new THREE.Group();
  readonly #glow = new THREE.MeshBasicMaterial(GLOW);
  readonly #extent = new THREE.Sphere();
  #model?: Model;
  #isFramePending = false;

  constructor(canvas: HTMLCanvasElement, onPick: (element: ModelElement | undefined) => void) {
    this.#renderer = new THREE.WebGLRenderer({ canvas, antialias: true, alpha: true });
    const sun = new THREE.DirectionalLight('white', 1.6);
    sun.position.set(1, 3, 2);
    this.#scene.add(sun, new THREE.HemisphereLight('white', 'gray', 1.6), this.#selection);
    this.#controls = new OrbitControls(this.#camera, canvas);
    this.#controls.zoomToCursor = true;
    this.#controls.addEventListener('change', () => this.#redraw());
    new ResizeObserver(() => this.#redraw()).observe(canvas);

    const pressed = new THREE.Vector2();
    canvas.addEventListener('pointerdown', ({ offsetX, offsetY }) => pressed.set(offsetX, offsetY));
    canvas.addEventListener('click', ({ offsetX, offsetY }) => {
      if (Math.hypot(offsetX - pressed.x, offsetY - pressed.y) > CLICK_PIXELS) return;
      onPick(this.#pick((2 * offsetX) / canvas.clientWidth - 1, 1 - (2 * offsetY) / canvas.clientHeight));
    });
  }

  show(model: Model): void {
    this.#select(undefined);
    if (this.#model) discard(this.#model.object);
    this.#model = model;
    this.#scene.add(model.object);

    new THREE.Box3().setFromObject(model.object).getBoundingSphere(this.#extent);
    if (!(this.#extent.radius > 0)) this.#extent.radius = 1;
    const { clientWidth, clientHeight } = this.#renderer.domElement;
    const opening = Math.tan(THREE.MathUtils.degToRad(this.#camera.fov / 2)) * Math.min(1, clientWidth / clientHeight || 1);
    const distance = this.#extent.radius / Math.sin(Math.atan(opening));
    this.#camera.position.setFromSpherical(FIRST_VIEW).multiplyScalar(distance).add(this.#extent.center);
    this.#controls.target.copy(this.#extent.center);
    this.#controls.update();
    this.#draw();
  }

  #pick(x: number, y: number): ModelElement | undefined {
    if (!this.#model) return undefined;
    const ray = new THREE.Raycaster();
    ray.params.Line.threshold = ray.params.Points.threshold = this.#camera.position.distanceTo(this.#controls.target) / 500;
    ray.setFromCamera(new THREE.Vector2(x, y), this.#camera);
    const [hit] = ray.intersectObject(this.#model.object);
    const row = hit && rowAt(hit);
    const owner = row === undefined ? undefined : this.#model.elements.ownerOf(row);
    this.#select(owner);
    return owner === undefined ? undefined : this.#model.elements.at(owner);
  }

  #select(owner: number | undefined): void {
    if (owner === undefined && this.#selection.children.length === 0) return;
    for (const copy of this.#selection.children) (copy as THREE.Mesh).geometry.dispose();
    this.#selection.clear();
    if (this.#model && owner !== undefined) {
      const { object, elements } = this.#model;
      const owners: number[] = [];
      const isWanted = (row: number): boolean => (owners[row] ??= elements.ownerOf(row)) === owner;
      for (const copy of copyOf(object, isWanted, this.#glow)) this.#selection.add(copy);
    }
    this.#redraw();
  }

  #redraw(): void {
    if (this.#isFramePending) return;
    this.#isFramePending = true;
    requestAnimationFrame(() => this.#isFramePending && this.#draw());
  }

  #draw(): void {
    this.#isFramePending = false;
    const { clientWidth, clientHeight } = this.#renderer.domElement;
    const size = new THREE.Vector2(clientWidth, clientHeight).multiplyScalar(devicePixelRatio);
    if (!size.equals(this.#renderer.getSize(new THREE.Vector2()))) this.#renderer.setSize(size.x, size.y, false);
    // The depth buffer is spent on the model alone.
    const distance = this.#camera.position.distanceTo(this.#extent.center);
    this.#camera.far = 1.01 * (distance + this.#extent.radius);
    this.#camera.near = Math.max(0.99 * (distance - this.#extent.radius), this.#camera.far / 5000);
    this.#camera.aspect = clientWidth / clientHeight;
    this.#camera.updateProjectionMatrix();
    this.#renderer.render(this.#scene, this.#camera);
  }
}

/** Frees what a model holds on the GPU. */
function discard(model: THREE.Object3D): void {
  model.removeFromParent();
  model.traverse((object) => {
    const { geometry, material } = object as Partial<THREE.Mesh<THREE.BufferGeometry, THREE.Material>>;
    if (object instanceof THREE.InstancedMesh) object.dispose();
    geometry?.dispose();
    material?.dispose();
    for (const value of Object.values(material ?? {})) if (value instanceof THREE.Texture) value.dispose();
  });
}
