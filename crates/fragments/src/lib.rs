//! Read, query, mesh and write That Open Fragments (.frag) BIM models.
