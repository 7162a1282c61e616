# Every friction law: NAME.h defines law_NAME. Messages list them in this order.
set(laws
  none
  newtonian
  manning
  strickler
  chezy
  nikuradse
  coulomb
  voellmy
  samos_at
  mu_i
)

list(TRANSFORM laws REPLACE ".+" "#include \"physics/friction/laws/\\0.h\"\n" OUTPUT_VARIABLE includes)
list(TRANSFORM laws REPLACE ".+" " X(\\0, __VA_ARGS__)" OUTPUT_VARIABLE entries)
string(CONCAT header ${includes} "#define FRICTION_LAWS(X, ...)" ${entries} "\n")
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/friction_laws.inc CONTENT "${header}")
