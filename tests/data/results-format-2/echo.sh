case $1 in 0.01*) exit 3 ;; esac
echo "$1"
