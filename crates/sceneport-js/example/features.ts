/** From triangles to the rows of their elements, and back. */

import { BufferGeometry, InstancedMesh, type Intersection, Matrix4, Mesh, type Material, type Object3D } from 'three';

/** The row of what a ray has hit. */
export function rowAt({ object, instanceId, face, index }: Intersection): number | undefined {
  const { _FEATURE_ID_0: ofInstance, _feature_id_0: ofVertex } = (object as Mesh).geometry.attributes;
  return ofInstance ? ofInstance.getX(instanceId ?? 0) : ofVertex?.getX(face?.a ?? index ?? 0);
}

/** Copies, in world coordinates, of the triangles whose rows are wanted. */
export function copyOf(model: Object3D, isWanted: (row: number) => boolean, material: Material): Mesh[] {
  const copies: Mesh[] = [];
  const add = ({ attributes }: BufferGeometry, indices: number[], placement: Matrix4): void => {
    const copy = new Mesh(new BufferGeometry().setIndex(indices), material);
    // Disposing of a geometry frees its attributes, so it must not share the model's.
    if (attributes.position) copy.geometry.setAttribute('position', attributes.position.clone());
    copy.matrixAutoUpdate = false;
    copy.matrix.copy(placement);
    copies.push(copy);
  };
  model.traverse((object) => {
    if (!(object instanceof Mesh)) return;
    const geometry = object.geometry as BufferGeometry;
    const { _FEATURE_ID_0: ofInstance, _feature_id_0: ofVertex, position } = geometry.attributes;
    const indices = (): number[] => Array.from(geometry.index?.array ?? Array(position?.count).keys());
    if (object instanceof InstancedMesh && ofInstance) {
      for (let instance = 0; instance < object.count; instance++) {
        if (!isWanted(ofInstance.getX(instance))) continue;
        add(geometry, indices(), object.getMatrixAt(instance, new Matrix4()).premultiply(object.matrixWorld));
      }
    } else if (ofVertex) {
      const wanted = indices().filter((vertex) => isWanted(ofVertex.getX(vertex)));
      if (wanted.length > 0) add(geometry, wanted, object.matrixWorld);
    }
  });
  return copies;
}
