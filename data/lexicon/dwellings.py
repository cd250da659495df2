"""The words in the labels of each usual type of dwelling."""

from data.lexicon.words import Words

TYPES = {
    "flats": Words("flat flats flatted apartment* maisonette* studio* condo* multifamily appartement* wohnungen pisos"),
    "family houses": Words("house houses family detached semi terrace* townhouse* maison maisons *häuser casas"),
    "student rooms": Words("student* pbsa halls dormitor* étudiant*"),
    "care homes": Words("care nursing ehpad pflege*"),
    "retirement homes": Words("retire* sheltered senior* elderly older"),
}
