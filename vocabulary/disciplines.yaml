# The disciplines of the dataset search.
#
# The first two levels are the OECD's Fields of Research and Development (Frascati Manual 2015, table 2.2). The third
# holds narrower fields that many datasets name. The mapping of other names and vocabularies onto them is model-labelled.
#
#   name    The discipline. A site's file that repeats a name adds to that discipline.
#   parent  The discipline above it, which must come earlier.
#   same    Other names for it. A filter takes them too.
#   terms   Narrower subjects, ISO 19115 topic categories and EU data themes that count as this discipline.
#
# Case, accents, punctuation, a leading number and "science" against "sciences" make no difference.

- name: Natural sciences
  same: [Naturwissenschaften, Natuurwetenschappen, Sciences naturelles, Luonnontieteet, Ciencias naturales]
- name: Mathematics
  parent: Natural sciences
  same: [Mathematical sciences, Mathematik, Mathématiques, Wiskunde, Matemáticas]
  terms: [Algebra, Geometry, Topology, Number theory, Applied mathematics, Numerical analysis]
- name: Statistics and probability
  parent: Mathematics
  terms: [Probability theory, Mathematical statistics, Biostatistics]
- name: Computer and information sciences
  parent: Natural sciences
  same: [Computer science, Computer and information science, Information and computing sciences, Informatics,
    Informatik, Informatique, Informatica]
  terms: [Machine learning, Artificial intelligence, Deep learning, Computer vision, Software engineering,
    Natural language processing, Data mining, Cryptography, Bioinformatics]
- name: Physical sciences
  parent: Natural sciences
  same: [Physics, Physik, Physique, Natuurkunde, Física, Fysik, Fysikk]
  terms: [Optics, Acoustics, Plasma physics, Fluid dynamics, Quantum physics, Atomic physics, Photon and neutron data,
    Neutron scattering]
- name: Astronomy
  parent: Physical sciences
  same: [Astronomy and astrophysics, Astrophysics, Astronomie, Astronomical sciences]
  terms: [Cosmology, Galaxies, Clusters of galaxies, Exoplanets, Space science, Planetary science, Radio astronomy]
- name: Condensed matter physics
  parent: Physical sciences
  terms: [Solid state physics, Superconductivity, Magnetism]
- name: Particle and nuclear physics
  parent: Physical sciences
  terms: [Particle physics, Nuclear physics, High energy physics]
- name: Chemical sciences
  parent: Natural sciences
  same: [Chemistry, Chemie, Chimie, Scheikunde, Química, Kemi, Kjemi]
  terms: [Organic chemistry, Inorganic chemistry, Physical chemistry, Analytical chemistry, Electrochemistry,
    Polymer science, Crystallography, Catalysis]
- name: Earth and related environmental sciences
  parent: Natural sciences
  same: [Earth and environmental sciences, Earth sciences, Geosciences, Geowissenschaften, Sciences de la Terre,
    Aardwetenschappen]
  terms: [geoscientificInformation, imageryBaseMapsEarthCover, Earth observation]
- name: Atmospheric sciences
  parent: Earth and related environmental sciences
  same: [Meteorology, Meteorologie, Meteorology and atmospheric sciences]
  terms: [climatologyMeteorologyAtmosphere, Atmosphere, Atmospheric chemistry, Air quality, Weather, Aerosols,
    Precipitation]
- name: Climate research
  parent: Earth and related environmental sciences
  same: [Climatology, Climate science, Klimatologie]
  terms: [climatologyMeteorologyAtmosphere, Climate, Climate change, Paleoclimate, Palaeoclimate, Paleoclimatology]
- name: Environmental sciences
  parent: Earth and related environmental sciences
  same: [Environmental research, Umweltwissenschaften]
  terms: [environment, "http://publications.europa.eu/resource/authority/data-theme/ENVI", Pollution,
    Environmental monitoring, Environmental monitoring facilities]
- name: Geology
  parent: Earth and related environmental sciences
  same: [Geologie, Geología]
  terms: [Mineralogy, Petrology, Sedimentology, Stratigraphy, Volcanology, Tectonics, Palaeontology, Paleontology]
- name: Geochemistry and geophysics
  parent: Earth and related environmental sciences
  terms: [Geochemistry, Geophysics, Seismology, Earthquakes, Geodesy, Geomagnetism, Ionosphere, Solid earth]
- name: Glaciology
  parent: Earth and related environmental sciences
  same: [Cryospheric sciences]
  terms: [Cryosphere, Glaciers, Permafrost, Sea ice, Ice sheets, Snow]
- name: Hydrology
  parent: Earth and related environmental sciences
  same: [Hydrologie, Hidrología]
  terms: [inlandWaters, Water resources, Hydrogeology, Groundwater, Limnology, Terrestrial hydrosphere]
- name: Oceanography
  parent: Earth and related environmental sciences
  same: [Marine science, Ocean sciences, Ozeanographie, Océanographie, Oceanografía]
  terms: [oceans, Physical oceanography, Bathymetry, Ocean circulation]
- name: Physical geography
  parent: Earth and related environmental sciences
  terms: [elevation, Geomorphology, Land surface, Land cover, Topography]
- name: Biological sciences
  parent: Natural sciences
  same: [Biology, Life sciences, Biologie, Biología, Lebenswissenschaften]
  terms: [biota, "Medicine, health and life sciences", Cell biology, Developmental biology, Biophysics, Bioinformatics]
- name: Biochemistry and molecular biology
  parent: Biological sciences
  terms: [Biochemistry, Molecular biology, Proteomics, Metabolomics, Structural biology, Enzymology]
- name: Ecology
  parent: Biological sciences
  same: [Ökologie, Écologie, Ecología]
  terms: [Biodiversity, Ecosystems, Biosphere, Conservation biology, Marine biology]
- name: Evolutionary biology
  parent: Biological sciences
  terms: [Phylogenetics, Phylogeny]
- name: Genetics
  parent: Biological sciences
  same: [Genetik, Génétique, Genetics and heredity]
  terms: [Genomics, Epigenetics, Transcriptomics, Genetic resource, Gene expression]
- name: Microbiology
  parent: Biological sciences
  same: [Mikrobiologie]
  terms: [Virology, Mycology, Bacteriology, Microbiome]
- name: Plant sciences
  parent: Biological sciences
  same: [Botany, Botanik, Botanique]
  terms: [Plant physiology, Vegetation]
- name: Zoology
  parent: Biological sciences
  same: [Zoologie]
  terms: [Ornithology, Entomology, Animal behaviour, Animal behavior]
- name: Other natural sciences
  parent: Natural sciences

- name: Engineering and technology
  same: [Engineering, Engineering sciences, Ingenieurwissenschaften, Technology]
  terms: ["http://publications.europa.eu/resource/authority/data-theme/TECH", Science and technology]
- name: Civil engineering
  parent: Engineering and technology
  same: [Bauingenieurwesen]
  terms: [structure, transportation, "http://publications.europa.eu/resource/authority/data-theme/TRAN", Transport,
    Structural engineering, Construction engineering]
- name: "Electrical engineering, electronic engineering, information engineering"
  parent: Engineering and technology
  same: [Electrical engineering, Electronic engineering, Elektrotechnik]
  terms: [utilitiesCommunication, Robotics, Telecommunications, Signal processing, Electronics]
- name: Mechanical engineering
  parent: Engineering and technology
  same: [Maschinenbau]
  terms: [Aerospace engineering, Nuclear engineering, Applied mechanics]
- name: Chemical engineering
  parent: Engineering and technology
  terms: [Process engineering]
- name: Materials engineering
  parent: Engineering and technology
  same: [Materials science, Materialwissenschaft]
  terms: [Ceramics, Composites, Metallurgy]
- name: Medical engineering
  parent: Engineering and technology
  same: [Biomedical engineering]
- name: Environmental engineering
  parent: Engineering and technology
  terms: ["http://publications.europa.eu/resource/authority/data-theme/ENER", Energy, Renewable energy, Remote sensing,
    Mining engineering, Geotechnics, Ocean engineering]
- name: Environmental biotechnology
  parent: Engineering and technology
  terms: [Bioremediation]
- name: Industrial biotechnology
  parent: Engineering and technology
  terms: [Bioprocessing, Biofuels]
- name: Nanotechnology
  parent: Engineering and technology
  same: [Nano-technology, Nanoscience]
  terms: [Nanomaterials]
- name: Other engineering and technologies
  parent: Engineering and technology
  terms: [Food technology]

- name: Medical and health sciences
  same: [Medicine, Medizin, Médecine, Geneeskunde, Medicina]
  terms: ["Medicine, health and life sciences", Biomedicine]
- name: Basic medicine
  parent: Medical and health sciences
  same: [Basic medical research]
  terms: [Anatomy, Human genetics, Immunology, Neurosciences, Pharmacology, Toxicology, Pathology]
- name: Clinical medicine
  parent: Medical and health sciences
  same: [Clinical sciences]
  terms: [Oncology, Cardiology, Neurology, Psychiatry, Surgery, Radiology, Paediatrics, Pediatrics, Dentistry,
    Clinical trials]
- name: Health sciences
  parent: Medical and health sciences
  same: [Gesundheitswissenschaften]
  terms: [health, "http://publications.europa.eu/resource/authority/data-theme/HEAL", Public health, Epidemiology,
    Nursing, Nutrition, Infectious diseases, Health care, Sport sciences]
- name: Medical biotechnology
  parent: Medical and health sciences
  same: [Health biotechnology]
- name: Other medical sciences
  parent: Medical and health sciences
  terms: [Forensic science]

- name: Agricultural and veterinary sciences
  same: [Agricultural sciences, Agrarwissenschaften]
- name: "Agriculture, forestry, and fisheries"
  parent: Agricultural and veterinary sciences
  terms: [farming, "http://publications.europa.eu/resource/authority/data-theme/AGRI",
    "Agriculture, fisheries, forestry and food"]
- name: Agriculture
  parent: "Agriculture, forestry, and fisheries"
  same: [Agronomy, Landwirtschaft, Landbouw, Agricultura]
  terms: [Horticulture, Viticulture, Plant breeding, Crops]
- name: Fisheries
  parent: "Agriculture, forestry, and fisheries"
  same: [Fishery]
  terms: [Aquaculture]
- name: Forestry
  parent: "Agriculture, forestry, and fisheries"
  same: [Forest science, Forstwirtschaft]
  terms: [Forests, Forest, Forest inventory]
- name: Soil science
  parent: "Agriculture, forestry, and fisheries"
  same: [Bodenkunde, Pedology]
  terms: [Soil, Soils]
- name: Animal and dairy science
  parent: Agricultural and veterinary sciences
  terms: [Animal husbandry, Livestock]
- name: Veterinary science
  parent: Agricultural and veterinary sciences
  same: [Veterinary medicine]
- name: Agricultural biotechnology
  parent: Agricultural and veterinary sciences
  terms: [Food biotechnology]
- name: Other agricultural sciences
  parent: Agricultural and veterinary sciences

- name: Social sciences
  same: [Sozialwissenschaften, Sciences sociales, Sociale wetenschappen, Ciencias sociales, Yhteiskuntatieteet,
    Social and behavioural sciences]
  terms: [Behavioural and educational sciences, Behavioural sciences]
- name: Psychology and cognitive sciences
  parent: Social sciences
  same: [Psychology, Psychologie, Psicología]
  terms: [Cognitive science, Cognition]
- name: Economics and business
  parent: Social sciences
  same: [Economics and business administration]
- name: Economics
  parent: Economics and business
  same: [Wirtschaftswissenschaften, Volkswirtschaftslehre, Economie, Economía]
  terms: [economy, "http://publications.europa.eu/resource/authority/data-theme/ECON", Economy and finance,
    Econometrics, Macroeconomics, Microeconomics, Labour and employment, "Trade, industry and markets"]
- name: Business and management
  parent: Economics and business
  same: [Business administration, Betriebswirtschaftslehre]
  terms: [Marketing, Finance, Accounting, Industry and management]
- name: Education
  parent: Social sciences
  same: [Educational sciences, Erziehungswissenschaft, Pedagogy, Onderwijs]
  terms: ["http://publications.europa.eu/resource/authority/data-theme/EDUC", "Education, culture and sport",
    Higher education]
- name: Sociology
  parent: Social sciences
  same: [Soziologie, Sociologie, Sociología]
  terms: [society, "http://publications.europa.eu/resource/authority/data-theme/SOCI", Population and society,
    Demography, Anthropology, Ethnology, Gender studies, Social work, Society and culture,
    Social stratification and groupings]
- name: Law
  parent: Social sciences
  same: [Legal studies, Rechtswissenschaft, Droit, Derecho, Rechtsgeleerdheid]
  terms: ["http://publications.europa.eu/resource/authority/data-theme/JUST", "Justice, legal system and public safety",
    Criminology, "Law, crime and legal systems"]
- name: Political science
  parent: Social sciences
  same: [Politics, Politikwissenschaft, Politicologie, Science politique]
  terms: [intelligenceMilitary, "http://publications.europa.eu/resource/authority/data-theme/GOVE",
    "http://publications.europa.eu/resource/authority/data-theme/INTR", Government and public sector,
    International issues, Public administration, International relations, International politics and organisations,
    Elections]
- name: Social and economic geography
  parent: Social sciences
  same: [Human geography]
  terms: [boundaries, location, planningCadastre, "http://publications.europa.eu/resource/authority/data-theme/REGI",
    Regions and cities, Urban studies, Spatial planning, Housing and land use]
- name: Media and communications
  parent: Social sciences
  same: [Communication science, Media studies, Kommunikationswissenschaft]
  terms: [Journalism, Library science, Bibliometrics, Scientometrics]
- name: Other social sciences
  parent: Social sciences

- name: Humanities and the arts
  same: [Humanities, Arts and humanities, Geisteswissenschaften, Geesteswetenschappen, Humanidades]
  terms: [Digital humanities, Cultural heritage, Cultural studies]
- name: History and archaeology
  parent: Humanities and the arts
- name: History
  parent: History and archaeology
  same: [Geschichte, Histoire, Geschiedenis, Historia]
  terms: [Historical studies data, Economic history, Social history, Oral history]
- name: Archaeology
  parent: History and archaeology
  same: [Archeology, Archäologie, Archeologie, Arqueología, Arkæologi, Arkeologi]
  terms: [Prehistory]
- name: Languages and literature
  parent: Humanities and the arts
- name: Linguistics
  parent: Languages and literature
  same: [Linguistik, Sprachwissenschaft, Linguistique, Taalkunde, Lingüística]
  terms: [Phonetics, Phonology, Corpus linguistics, Sociolinguistics, Translation studies]
- name: Literature
  parent: Languages and literature
  same: [Literary studies, Literaturwissenschaft]
  terms: [Philology]
- name: "Philosophy, ethics and religion"
  parent: Humanities and the arts
  terms: [Philosophy, Philosophie, Ethics, Religion, Theology, Religious studies]
- name: Arts
  parent: Humanities and the arts
  same: ["Arts (arts, history of arts, performing arts, music)"]
  terms: [Art history, Performing arts, Music, Musicology, Architecture, Film studies]
- name: Other humanities
  parent: Humanities and the arts
