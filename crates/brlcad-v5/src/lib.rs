//! Read, write and edit BRL-CAD v5 (.g) databases without linking BRL-CAD.
