"""PICA+, the format of union catalogues such as K10plus, the DNB and the ZDB."""
